// From what Teams delivers to plain words.
export const MAX_LENGTH = 300;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", '#39': "'", nbsp: ' ' };

/** Drops markup and pasted formatting. It may be one character longer than `MAX_LENGTH`, to show that it was cut. */
export function plainWords(raw: string): string {
  return raw
    .slice(0, 10 * MAX_LENGTH)
    .replace(/(?:<|&lt;)=? ?(?=\d)/g, ' under ')
    .replace(/<\/?(?:p|br|div|li|td|tr)\b[^<>]*>/gi, ' ')
    .replace(/<[^<>]*>/g, '')
    .replace(/&(amp|lt|gt|quot|apos|#39|nbsp);/g, (_, name) => ENTITIES[name] ?? '')
    .replace(/>=? ?(?=\d)/g, ' over ')
    .replace(/\*{1,2}([^*]+)\*{1,2}/g, ' $1 ')
    .replace(/\[([^[\]]*)\]\([^()]*\)/g, '$1')
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/\p{Pd}/gu, '-')
    .replace(/[‘’]/g, "'")
    .replace(/mailto:|[\p{Cc}`~"“”<>]|(?<!\w)_{1,2}|_{1,2}(?!\w)|\\(?=[-_.])/gu, (mark) => (mark === '\\' ? '' : ' '))
    .replace(/\s+/g, ' ')
    .trim()
    .slice(0, MAX_LENGTH + 1);
}

/** Also drops politeness and closing punctuation, and folds the case. */
export function toSentence(raw: string): string {
  return plainWords(raw)
    .toLowerCase()
    .replace(
      /^(?:(?:(?:hi|hey|hello)(?: team| all| there| bot)?|please|pls|ok|now|then|and now|go ahead and|let'?s|can you|could you|would you|i (?:want|need|would like) to|i'd like to)[ ,!]+|[/:,] ?)+/,
      '',
    )
    .replace(/(?:[ ?!.,]|\bplease|(?<=.)\b(?:thanks|thank you))+$/, '');
}
