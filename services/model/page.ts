export interface PageRequest {
  /** From 0. */
  page: number;
  size: number;
}

/** One page that holds everything. */
export const ALL: PageRequest = { page: 0, size: 2 ** 31 - 1 };

export const mapPage = <From, To>(page: Page<From>, map: (item: From) => To): Page<To> => ({
  ...page,
  items: page.items.map(map),
});

export interface Page<Item> extends PageRequest {
  items: Item[];
  total: number;
}
