import type { HttpReply, HttpRequest } from '../../../remote/message.ts';
import { emptyReply, jsonReply } from '../../../simulation/reply.ts';
import type { Account } from './account.ts';
import type { Caller } from './caller.ts';
import type { Call, Endpoint, Endpoints } from './endpoints.ts';
import { listPage, render, type Subset } from './listing.ts';
import type { Kind, Stored } from './objects.ts';
import { invalidParam, Problem } from './problems.ts';
import { checkParameters, parseQuery } from './query.ts';
import type { Route } from './routes.ts';
import type { Row, Table } from './table.ts';

export interface ApiRequest extends HttpRequest {
  /** Makes a list show the account as it was this long ago. */
  lagMs?: number;
}

const ID_SHAPE = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

const mediaTypeOf = (kind: Kind) => `application/astra-${kind}+json`;
const typesIn = (header: string) => header.split(',').map((type) => type.replace(/;.*/s, '').trim().toLowerCase());

function checkHeaders({ method, headers }: HttpRequest, kind: Kind): void {
  const json = ['application/json', mediaTypeOf(kind).toLowerCase()];
  const acceptable = [...json, 'application/*', '*/*'];
  if (!typesIn(headers.accept || '*/*').some((type) => acceptable.includes(type))) throw new Problem(32);
  const hasBody = method === 'POST' || method === 'PUT';
  if (hasBody && !typesIn(headers['content-type'] ?? '').every((type) => json.includes(type))) {
    throw invalidParam('Content-Type', `must be ${mediaTypeOf(kind)}`, 12);
  }
}

/** One request of a known caller on a known route. Throws a `Problem` to refuse it. */
export class Exchange {
  readonly #table: Table<Stored>;
  readonly #endpoint: Endpoint;
  readonly #call: Call;
  readonly #params: URLSearchParams;
  #subset?: Subset<Stored>;

  constructor(
    private readonly request: ApiRequest,
    private readonly route: Route,
    caller: Caller,
    private readonly system: { account: Account; endpoints: Endpoints },
  ) {
    this.#table = system.account.tables[route.kind] as unknown as Table<Stored>;
    this.#endpoint = system.endpoints[route.kind];
    this.#call = { caller, body: request.body, parent: route.parents.at(-1) };
    this.#params = new URLSearchParams(route.query);
  }

  answer(): HttpReply {
    const { method } = this.request;
    const { id, kind } = this.route;
    checkHeaders(this.request, kind);
    this.#subset = this.#enterParents();
    if (method === 'GET' && id === undefined) return this.#list();
    checkParameters(this.#params, []);
    if (id === undefined) return method === 'POST' ? this.#create() : emptyReply(405);
    if (method === 'GET') return this.#read(id);
    if (method === 'PUT') return this.#replace(id);
    return method === 'DELETE' ? this.#delete(id) : emptyReply(405);
  }

  get #switches() {
    return this.system.account.switches;
  }

  #etagOf({ revision, object }: Row<Stored>): string {
    const calls = this.#switches.activity === 'changesETag' ? this.system.account.callCounts.get(object.id) : 0;
    return `"${revision.toString(16).padStart(8, '0')}${calls ? `-${calls}` : ''}"`;
  }

  /** `usual` is the problem that the reference gives. */
  #missing(kind: Kind, usual: 1 | 2): Problem {
    return new Problem(kind === 'user' && this.#switches.missingReadProblem === 13 ? 13 : usual);
  }

  /** Each parent must exist and belong to the one before it. */
  #enterParents(): Subset<Stored> | undefined {
    const { account, endpoints } = this.system;
    const { accountID, parents, kind, id = accountID } = this.route;
    if (![accountID, id, ...parents.map((parent) => parent.id)].every((one) => ID_SHAPE.test(one)))
      throw new Problem(35);
    if (accountID !== account.id) throw new Problem(2);
    let subset: Subset<Stored> | undefined;
    for (const [depth, parent] of parents.entries()) {
      const object = account.tables[parent.kind].get(parent.id);
      if (!object || subset?.has(object) === false) throw this.#missing(parent.kind, 2);
      subset = endpoints[parents[depth + 1]?.kind ?? kind].under?.(parent.id);
    }
    return subset;
  }

  #find(id: string): Row<Stored> | undefined {
    const row = this.#table.row(id);
    return row && this.#subset?.has(row.object) !== false ? row : undefined;
  }

  #checkRead(id?: string): void {
    if (this.#endpoint.checkRead) this.#endpoint.checkRead(this.#call, id);
    else this.#call.caller.mayRead();
  }

  #list(): HttpReply {
    this.#checkRead();
    const switches = this.#switches;
    const query = parseQuery(this.#params, this.route.kind, switches);
    const lagMs = this.request.lagMs ?? 0;
    const { lastActivity } = this.system.account;
    return jsonReply(200, listPage({ table: this.#table, subset: this.#subset, query, switches, lagMs, lastActivity }));
  }

  #read(id: string): HttpReply {
    this.#checkRead(id);
    const row = this.#find(id);
    const { kind } = this.route;
    if (!row) throw this.#missing(kind, kind === 'group' || this.#switches.missingReadProblem === 1 ? 1 : 2);
    return this.#show(200, row.object);
  }

  #create(): HttpReply {
    const created = this.#endpoint.create?.(this.#call);
    return created ? this.#show(201, created, { location: `${this.route.path}/${created.id}` }) : emptyReply(405);
  }

  #replace(id: string): HttpReply {
    if (!this.#endpoint.replace) return emptyReply(405);
    const row = this.#find(id);
    if (!row) throw this.#missing(this.route.kind, 1);
    const wanted = (this.request.headers['if-match'] ?? '*').split(',').map((etag) => etag.trim());
    const met = wanted.includes('*') || wanted.includes(this.#etagOf(row));
    if (!met && this.#switches.etags === 'honoured') throw new Problem(38);
    this.#endpoint.replace(row.object, this.#call);
    return this.#switches.putReply === 'object' ? this.#show(200, row.object) : emptyReply();
  }

  #delete(id: string): HttpReply {
    if (!this.#endpoint.delete) return emptyReply(405);
    const row = this.#find(id);
    const statusIfMissing = this.route.kind === 'group' ? this.#switches.missingGroupDeleteStatus : 404;
    if (row) this.#endpoint.delete(row.object, this.#call);
    else if (statusIfMissing !== 204)
      throw statusIfMissing === 404 ? this.#missing(this.route.kind, 1) : new Problem(34);
    return emptyReply();
  }

  #show(status: number, object: Stored, headers: Record<string, string> = {}): HttpReply {
    const row = this.#table.row(object.id);
    if (row && this.#switches.etags !== 'absent') headers.etag = this.#etagOf(row);
    if (this.request.headers.accept !== 'application/json') headers['content-type'] = mediaTypeOf(this.route.kind);
    return jsonReply(status, render(object, this.#switches, this.system.account.lastActivity.get(object.id)), headers);
  }
}
