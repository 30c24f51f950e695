import * as z from 'zod';
import { checkPageNumber } from '../../../remote/limits.ts';
import { type HttpReply, type HttpRequest, jsonOf, type Send } from '../../../remote/message.ts';
import { hasRemoteCode, RemoteError } from '../../../remote/remote-error.ts';
import { retryRead } from '../../../remote/retry.ts';
import type { AstraObject } from './model.ts';
import type { Page, PageMemo } from './page-memo.ts';
import { errorFrom, Problem, saysMissing } from './problem.ts';
import { type Draft, labelsToSend, type Readable, type Writable } from './wire.ts';

export interface Login {
  accountID: string;
  token: string;
}

/** Only ids are ever filtered on: how Astra escapes a quote, and whether it ignores case, is not documented. */
export interface IdFilter {
  field: 'id' | 'name';
  id: string;
}

const PAGE_SIZE = 1000;
const SMALL_PAGE_SIZE = 100;
const PAGES_WITH_NOTHING_NEW = 3;

const page = z.object({
  items: z.array(z.unknown()).nullable(),
  metadata: z.object({ continue: z.string().nullish() }).nullish(),
});
const optionalText = z.string().optional().catch(undefined);
const authors = z.object({
  metadata: z.object({ createdBy: optionalText, modifiedBy: optionalText, modificationTimestamp: optionalText }),
});
const astraObject = z.object({ type: z.string().startsWith('application/astra-') });

export const fitsInHeader = (token: string): boolean => /^[\x20-\x7e]+$/.test(token);

/** Astra's identity API. Reads are retried; a write never is, since only its caller can tell whether it landed. */
export class AstraClient {
  constructor(
    private readonly send: Send,
    readonly login: Login,
  ) {}

  async *pages<T extends AstraObject>(wire: Readable<T>, filter?: IdFilter, memo?: PageMemo<T>): AsyncIterable<T[]> {
    const query: Record<string, string> = wire.paged === false ? {} : { limit: String(PAGE_SIZE) };
    if (filter) query.filter = `${filter.field} eq '${filter.id}'`;
    const seen = new Set<string>();
    for (let number = 1, pagesWithNothingNew = 0; pagesWithNothingNew < PAGES_WITH_NOTHING_NEW; number++) {
      checkPageNumber(number, `Astra's list of ${wire.noun}s`);
      const { items, next } = await this.#page(wire, query, memo);
      const before = seen.size;
      for (const { id } of items) seen.add(id);
      yield items;
      if (!next) return;
      pagesWithNothingNew = seen.size > before ? 0 : pagesWithNothingNew + 1;
      query.continue = next;
    }
    throw new RemoteError('Unavailable', `Astra's list of ${wire.noun}s never ends: its pages repeat.`);
  }

  async list<T extends AstraObject>(wire: Readable<T>, filter?: IdFilter): Promise<T[]> {
    const all: T[] = [];
    for await (const items of this.pages(wire, filter)) for (const item of items) all.push(item);
    return all;
  }

  /** Undefined when Astra says that it is missing, which alone does not prove it. */
  async get<T extends AstraObject>(wire: Readable<T>, id: string): Promise<T | undefined> {
    const doing = `read the ${wire.noun}`;
    try {
      return await retryRead(async () => readObject(wire, await this.#call(doing, 'GET', pathOf(wire, id)), doing));
    } catch (error) {
      if (saysMissing(error)) return undefined;
      throw error;
    }
  }

  async create<T extends AstraObject>(wire: Writable<T>, draft: Draft<T>): Promise<T> {
    const doing = `create the ${wire.noun}`;
    const content = contentOf(wire, draft, wire.toCreate(draft, this.login.accountID));
    return readObject(wire, await this.#call(doing, 'POST', wire.path, content), doing);
  }

  /** Fails with problem 38 when the object has changed since it was read. */
  async replace<T extends AstraObject>(wire: Writable<T>, object: T): Promise<void> {
    const { etag, content } = object.fresh ?? {};
    try {
      await this.#put(wire, object, etag);
    } catch (error) {
      if (!etag || !hasRemoteCode(error, Problem.preconditionFailed)) throw error;
      // An ETag may cover a user's last activity, and so change with each call that the operator's own user makes.
      const present = (await this.get(wire, object.id))?.fresh;
      if (!present || present.etag === etag || present.content !== content) throw error;
      await this.#put(wire, object, present.etag).catch(async (again: unknown) => {
        const isSame = async () => (await this.get(wire, object.id))?.fresh?.content === content;
        if (!hasRemoteCode(again, Problem.preconditionFailed) || !(await isSame())) throw again;
        await this.#put(wire, object);
      });
    }
  }

  async #put<T extends AstraObject>(wire: Writable<T>, object: T, etag?: string): Promise<void> {
    const content = contentOf(wire, object, wire.toReplace(object));
    if (etag) content.headers['if-match'] = etag;
    try {
      await this.#call(`change the ${wire.noun}`, 'PUT', pathOf(wire, object.id), content);
    } catch (error) {
      const valid = error instanceof RemoteError && error.status === 400 && wire.withoutInvalid?.(object);
      if (!valid) throw error;
      await this.#put(wire, valid, etag);
    }
  }

  async delete(wire: Readable<AstraObject>, id: string): Promise<void> {
    await this.#call(`delete the ${wire.noun}`, 'DELETE', pathOf(wire, id));
  }

  async #page<T>(wire: Readable<T>, query: Record<string, string>, memo?: PageMemo<T>): Promise<Page<T>> {
    const doing = `list ${wire.noun}s`;
    try {
      return await retryRead(async () => {
        const pairs = Object.entries(query).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
        const reply = await this.#call(doing, 'GET', pairs.length > 0 ? `${wire.path}?${pairs.join('&')}` : wire.path);
        const read = () => readPage(wire, reply, doing);
        return memo ? memo.pageOf(reply, read) : read();
      });
    } catch (error) {
      // The largest page is not documented.
      if (!hasRemoteCode(error, Problem.badParameter) || query.limit !== String(PAGE_SIZE)) throw error;
      query.limit = String(SMALL_PAGE_SIZE);
      return this.#page(wire, query, memo);
    }
  }

  async #call(doing: string, method: string, path: string, content?: Content): Promise<HttpReply> {
    const reply = await this.send({
      method,
      route: routeOf(path),
      path: `/accounts/${encodeURIComponent(this.login.accountID)}/${path}`,
      headers: { accept: '*/*', authorization: `Bearer ${this.login.token}`, ...content?.headers },
      body: content?.body,
    });
    // A proxy's sign-in page comes with 200, and must not pass for a write that was made.
    const isSuccess = reply.status >= 200 && reply.status < 300;
    if (isSuccess && (reply.status === 204 || method === 'GET' || method === 'POST')) return reply;
    if (isSuccess && astraObject.safeParse(jsonOf(reply)).success) return reply;
    throw errorFrom(reply, doing, this.login.token);
  }
}

type Content = Pick<HttpRequest, 'headers' | 'body'>;

function contentOf<T extends AstraObject>(wire: Writable<T>, object: Draft<T>, fields: object): Content {
  const { mediaType, version } = wire;
  const labels = [...labelsToSend(object), ...(wire.ownLabels?.(object) ?? [])];
  return {
    headers: { 'content-type': `${mediaType}+json` },
    body: JSON.stringify({ type: mediaType, version, ...fields, metadata: { labels } }),
  };
}

const pathOf = (wire: Readable<unknown>, id: string): string => `${wire.path}/${encodeURIComponent(id)}`;

/** `core/v1/users/…/tokens?…` becomes `users/{id}/tokens`. */
const routeOf = (path: string): string =>
  path
    .replace(/\?.*/, '')
    .split('/')
    .slice(2)
    .map((segment, index) => (index % 2 === 1 ? '{id}' : segment))
    .join('/');

function decode<T>(schema: z.ZodType<T>, value: unknown, doing: string): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const field = result.error.issues[0]?.path.join('.');
  const fault = field
    ? `has no valid "${field}"`
    : "is not Astra's JSON. Check the URL, and any proxy in front of Astra";
  throw new RemoteError('Unavailable', `Could not ${doing}: the answer ${fault}.`);
}

function readPage<T>(wire: Readable<T>, reply: HttpReply, doing: string): Page<T> {
  const { items, metadata } = decode(page, jsonOf(reply), doing);
  return { items: (items ?? []).map((item) => decode(wire.read, item, doing)), next: metadata?.continue };
}

function readObject<T extends AstraObject>(wire: Readable<T>, reply: HttpReply, doing: string): T {
  const json = jsonOf(reply);
  const object = decode(wire.read, json, doing);
  object.fresh = {
    etag: reply.headers.etag,
    content: JSON.stringify(object),
    ...authors.safeParse(json).data?.metadata,
  };
  return object;
}
