import { randomUUID } from 'node:crypto';
import type { HttpReply, HttpRequest } from '../../../remote/message.ts';
import { type FaultScope, type RequestKind, Simulator } from '../../../simulation/simulator.ts';
import { Account } from './account.ts';
import { type ApiRequest, Exchange } from './api.ts';
import { Bindings } from './bindings.ts';
import { Caller } from './caller.ts';
import { Credentials } from './credentials.ts';
import { type Endpoints, makeEndpoints } from './endpoints.ts';
import { isList } from './faults.ts';
import { Groups } from './groups.ts';
import type { Change, Edition, Kind, Objects, Stored, User } from './objects.ts';
import { Problem, problemReply } from './problems.ts';
import { findRoute } from './routes.ts';
import { isForSettings, LdapSetting } from './settings.ts';
import { DEFAULT_SWITCHES, type Switches } from './switches.ts';
import { randomSecret, Tokens } from './tokens.ts';
import { Clusters, Namespaces } from './topology.ts';
import { isActive, Users } from './users.ts';

export interface AstraSimulatorOptions {
  /** Default `center`. */
  edition?: Edition;
  switches?: Partial<Switches>;
  accountID?: string;
  token?: string;
  operatorUserID?: string;
  /** Starts with no object at all, for `load`. `token` then has an owner's rights, whatever the account holds. */
  empty?: boolean;
  /** Gives each new UUID, for runs that must repeat exactly. */
  newID?: () => string;
}

/** Objects as Astra lists them, by the name of their collection. */
export type Snapshot = { [K in Kind as `${K}s`]?: readonly { id: string }[] };

const OPERATOR_EMAIL = 'operator@example.com';

const NAMESPACES = { prod: ['shop', 'team-a', 'team-b'], staging: ['shop'] };

/** One Astra Control account. Requests come in by `send` or `serve`; the collections make changes by hand. */
export class AstraSimulator extends Simulator {
  readonly accountID: string;
  /** A bearer value of the user `operatorUserID`, who is an owner. */
  readonly token: string;
  readonly operatorUserID: string;
  readonly edition: Edition;
  /** May be changed at any time. */
  readonly switches: Switches;

  readonly users: Users;
  readonly groups: Groups;
  readonly bindings: Bindings;
  readonly tokens: Tokens;
  readonly credentials: Credentials;
  readonly clusters: Clusters;
  readonly namespaces: Namespaces;
  readonly ldap = new LdapSetting();

  readonly #account: Account;
  readonly #endpoints: Endpoints;
  readonly #tokenIsAlwaysOwner: boolean;

  constructor({ edition = 'center', empty = false, newID = randomUUID, ...options }: AstraSimulatorOptions = {}) {
    super();
    this.accountID = options.accountID ?? newID();
    this.operatorUserID = options.operatorUserID ?? newID();
    this.token = options.token ?? randomSecret();
    this.edition = edition;
    this.switches = { ...DEFAULT_SWITCHES, ...options.switches };

    const account = new Account(this.accountID, edition, this.switches, newID);
    this.users = new Users(account);
    this.groups = new Groups(account);
    this.bindings = new Bindings(account);
    this.tokens = new Tokens(account);
    this.credentials = new Credentials(account);
    this.clusters = new Clusters(account);
    this.namespaces = new Namespaces(account);

    this.#account = account;
    this.#endpoints = makeEndpoints(this, account);
    this.#tokenIsAlwaysOwner = empty;
    if (!empty) this.#populate();
  }

  /** Takes in objects with their ids, labels and times. It checks no rule and reports no change. */
  load(snapshot: Snapshot): void {
    for (const kind of Object.keys(this.#account.tables) as Kind[]) {
      for (const object of snapshot[`${kind}s`] ?? []) this.#loadOne(kind, object);
    }
  }

  /** Calls back for each change, and after it for each change that it causes. Returns a function that stops it. */
  onChange(listener: (change: Change) => void): () => void {
    this.#account.listeners.add(listener);
    return () => void this.#account.listeners.delete(listener);
  }

  /** From now on, lists in the scope show a write only after `ms`. Returns a function that ends the lag. */
  lagLists(ms: number, scope: FaultScope = {}): () => void {
    for (const table of Object.values(this.#account.tables)) table.historyMs = Math.max(table.historyMs, ms);
    return this.intercept((request, next) => next(Object.assign({ lagMs: ms }, request)), {
      ...scope,
      when: (request) => isList(request) && (scope.when?.(request) ?? true),
    });
  }

  /** Needs an enabled, active user with a role. Only a local user's password is checked here. */
  canSignIn(email: string, password?: string): boolean {
    const user = this.users.byEmail(email);
    if (!user) return this.#account.groupsOfEmail(email).some((group) => this.#account.roleOf(group.id));
    if (!isActive(user) || user.state === 'pending' || !this.users.roleOf(user.id)) return false;
    if (user.authProvider !== 'local') return true;
    return password !== undefined && this.credentials.passwordOf(user.id)?.password === password;
  }

  /** The LDAP member of a bound group becomes a user at the first sign-in. Undefined when it is refused. */
  signIn(email: string, password?: string): User | undefined {
    if (!this.canSignIn(email, password)) return undefined;
    const user = this.users.byEmail(email) ?? this.users.add({ email, authProvider: 'ldap' });
    this.users.recordActivity(user.id);
    return user;
  }

  protected classify({ method, path }: HttpRequest): RequestKind {
    const route = isForSettings(path) ? 'settings' : (findRoute(path)?.name ?? 'unknown');
    return { route, write: ['POST', 'PUT', 'PATCH', 'DELETE'].includes(method) };
  }

  protected handle(request: ApiRequest): HttpReply {
    try {
      if (isForSettings(request.path)) return this.ldap.answer(request, this.#authenticate(request), this.edition);
      const route = findRoute(request.path);
      if (!route) throw new Problem(2);
      const caller = this.#authenticate(request);
      return new Exchange(request, route, caller, { account: this.#account, endpoints: this.#endpoints }).answer();
    } catch (error) {
      if (error instanceof Problem) return problemReply(error.number, error.details);
      throw error;
    }
  }

  #authenticate({ headers }: HttpRequest): Caller {
    const bearer = /^Bearer (.+)$/i.exec(headers.authorization ?? '')?.[1];
    if (!bearer) throw new Problem(3);
    if (this.#tokenIsAlwaysOwner && bearer === this.token)
      return new Caller(this.operatorUserID, 'owner', this.#account);
    const user = this.tokens.holderOf(bearer);
    if (!user) throw new Problem(4);
    if (!isActive(user)) throw new Problem(14);
    this.users.recordActivity(user.id);
    // A role counts only once the invitation is accepted.
    return new Caller(user.id, user.state === 'pending' ? undefined : this.users.roleOf(user.id), this.#account);
  }

  #loadOne<K extends Kind>(kind: K, listed: Partial<Stored> & { roleConstraints?: string[] | null }): void {
    // A reply may leave out an empty list.
    const object = { ...listed, metadata: { ...listed.metadata, labels: listed.metadata?.labels ?? [] } };
    if (kind === 'roleBinding') object.roleConstraints ??= listed.roleConstraints === null ? [] : ['*'];
    this.#account.tables[kind].put(structuredClone(object) as Objects[K]);
  }

  #populate(): void {
    const userID = this.operatorUserID;
    this.users.add({
      id: userID,
      email: OPERATOR_EMAIL,
      firstName: 'Astra',
      lastName: 'Operator',
      isInviteAccepted: 'true',
    });
    this.bindings.add({ userID, role: 'owner' });
    this.tokens.add({ userID, name: 'astra-operator', token: this.token });
    for (const [cluster, names] of Object.entries(NAMESPACES)) {
      this.clusters.add({ name: cluster });
      for (const name of names) this.namespaces.add({ name, cluster });
    }
  }
}
