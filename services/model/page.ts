export interface PageRequest {
  /** From 0. */
  page: number;
  size: number;
}

export const mapPage = <From, To>(page: Page<From>, map: (item: From) => To): Page<To> => ({
  ...page,
  items: page.items.map(map),
});

export interface Page<Item> extends PageRequest {
  items: Item[];
  total: number;
}
