import { createHash } from 'node:crypto';

export interface Page<T> {
  items: T[];
  next?: string | null;
}

/** The pages of a collection's last list. Most come again byte for byte, and decoding is most of a resync's cost. */
export class PageMemo<T> {
  #last = new Map<string, Page<T>>();
  #current = new Map<string, Page<T>>();

  pageOf(body: string, decode: () => Page<T>): Page<T> {
    const digest = createHash('sha256').update(body).digest('base64');
    const page = this.#last.get(digest) ?? decode();
    this.#current.set(digest, page);
    return page;
  }

  endList(): void {
    this.#last = this.#current;
    this.#current = new Map();
  }
}
