import { createHash } from 'node:crypto';
import type { HttpReply } from '../../../remote/message.ts';

export interface Page<T> {
  items: T[];
  next?: string | null;
}

/** The pages of a collection's last list. Most come again byte for byte, and decoding is most of a resync's cost. */
export class PageMemo<T> {
  #last = new Map<string, Page<T>>();
  #current = new Map<string, Page<T>>();

  pageOf(reply: HttpReply, decode: () => Page<T>): Page<T> {
    const hash = createHash('sha256');
    for (const part of reply.bytes ?? [reply.body]) hash.update(part);
    const digest = hash.digest('base64');
    const page = this.#last.get(digest) ?? decode();
    this.#current.set(digest, page);
    return page;
  }

  endList(): void {
    this.#last = this.#current;
    this.#current = new Map();
  }
}
