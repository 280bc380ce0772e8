/** Places are stored in lower case, and shown with capitals. */
export const titleCase = (name: string): string =>
  name.replace(/(?<!\p{L}|')\p{L}/gu, (letter) => letter.toUpperCase());
