export interface GraphRequest {
  method?: 'GET' | 'POST' | 'DELETE';
  /** From the version on, like /v1.0/users. */
  path: string;
  body?: unknown;
  /** The application permission that it needs, which a refusal names. */
  permission: string;
  /** Someone is waiting in Teams: give up within seconds instead of waiting out throttling. */
  interactive?: boolean;
}

/** Microsoft Graph. Every fault is a `Failure`, and one that may pass has `retryAfterSeconds`. */
export interface Graph {
  request(request: GraphRequest): Promise<unknown>;
  /** The `value` of each page of a collection. After a failure, the same iterator tries the same page again. */
  pages(request: GraphRequest): AsyncIterable<unknown[]>;
}
