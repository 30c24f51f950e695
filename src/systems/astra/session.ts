import { recordOf } from '../../credentials/index.ts';
import type { CommonSpec } from '../../schema/resource.ts';
import {
  Blocked,
  type Caller,
  type Connection,
  type Input,
  type Notice,
  recoverableCondition,
  requireValue,
  type Session,
  versionOf,
} from '../../reconcile/index.ts';
import { Priority, type Urgency } from '../../remote/priority.ts';
import { monotonic } from '../../remote/clock.ts';
import { keyOf } from '../../kube/cluster.ts';
import { AstraClient, fitsInHeader } from './api/client.ts';
import { Inventory } from './api/inventory.ts';
import type { User } from './api/model.ts';
import { type Census, takeCensus } from './census.ts';
import { missingProtectedUsers } from './rules/protected-users.ts';
import { Directory } from './directory.ts';
import type { AccountFacts, AccountSpec } from './schemas/account.ts';
import { NewAdmins } from './undeclared/new-admins.ts';

export type AstraInput<Spec extends CommonSpec = CommonSpec, Facts = object> = Input<Spec, Facts, AstraSession>;
export type AstraCaller = Caller<AstraSession>;
/** What an input and a caller have in common: the account, as the inventory has it. */
export type AccountView = Pick<AstraCaller, 'session' | 'connection' | 'dependsOn'>;

/** For how long a read may trail a write. NetApp gives no bound. */
export const LAG_MS = 2000;

/** Notified when an account starts to use another token. */
export const ACCOUNT_TOKEN = 'account token';

/** The token that an account signs in with, and what is known of it. */
interface Identity {
  token: string;
  secretVersion: string;
  /** Astra has no "who am I": it shows only as the author of a write. */
  userID?: string;
  /** Set when a reply has named no user as the author of a change, or of a new object. */
  hidesModifier?: boolean;
  hidesCreator?: boolean;
  /** By the id of a principal: a user behind it that may be the operator's. */
  candidates?: Map<string, User>;
  /** When the token was first read, on the monotonic clock. */
  since: number;
  /** Known when an AstraToken issued it. */
  tokenID?: string;
}

export class AstraSession implements Session<AccountSpec, AccountFacts> {
  readonly inventory: Inventory;
  identity: Identity = { token: '', secretVersion: '', since: 0 };
  census?: Census;
  /** Why the chores left something undone. Until one is known, what an earlier process stored stands. */
  readonly choreConditions: Partial<Record<'DeletionDeferred' | 'RemovalHeld', Notice | undefined>> = {};
  readonly newAdmins = new NewAdmins();
  readonly directory = new Directory();

  constructor(readonly connection: Connection<AccountSpec, AccountFacts>) {
    this.inventory = new Inventory((key) => connection.notify(key), connection.lagMs);
  }

  /** For lists, which many reconciles wait for: ahead of routine work, behind revocations. */
  get lister(): AstraClient {
    return this.client({ priority: Priority.edit });
  }

  /** Namespaces and clusters come from another service, which may be down by itself. */
  get canRemove(): boolean {
    const { users, groups, bindings } = this.inventory;
    return [users, groups, bindings].every((collection) => collection.isListedAfter(Number.NEGATIVE_INFINITY));
  }

  client(urgency: Urgency, token = this.identity.token): AstraClient {
    const { url, accountID } = this.connection.spec;
    return new AstraClient(this.connection.sendTo(url, urgency), { accountID, token });
  }

  async refresh(): Promise<void> {
    await this.#readToken();
    await this.inventory.refresh(this.lister);
    // The id in the status may be no user's.
    this.identity.userID = this.inventory.users.get(this.identity.userID)?.id;
    void this.directory.refresh(this);
  }

  /** Takes note of the author of a write that `client` made. Astra may name a service of its own instead of a user. */
  learnUser(client: AstraClient, userID: string | undefined): void {
    if (client.login.token === this.identity.token) this.identity.userID ??= this.inventory.users.get(userID)?.id;
  }

  facts(): AccountFacts {
    const { userID, secretVersion } = this.identity;
    this.census = takeCensus(this.connection, this.inventory);
    const { unmanaged, orphaned, deletedUsers: deleted } = this.census;
    return { userID, secretVersion: userID && secretVersion, unmanaged, orphaned, deleted };
  }

  conditions(): Record<string, Notice | undefined> {
    return {
      Recoverable: recoverableCondition(this.connection),
      ProtectedUserMissing: missingProtectedUsers(this.inventory, this.connection.spec),
      ...this.choreConditions,
    };
  }

  async #readToken(): Promise<void> {
    const { key, ...name } = this.connection.spec.tokenSecretRef;
    const secret = await this.connection.readSecret(name, [key]);
    const token = requireValue(secret, key).trim();
    if (!fitsInHeader(token)) {
      const fault = 'has a line break or another character that no token has';
      throw new Blocked('Unauthorized', `The key "${key}" of Secret ${keyOf(name)} ${fault}. Store the token alone.`);
    }
    const secretVersion = `${versionOf(secret)}/${key}`;
    if (token === this.identity.token) {
      this.identity.secretVersion = secretVersion;
      return;
    }
    const { status } = this.connection.resource;
    const userID = status?.secretVersion === secretVersion ? status.userID : undefined;
    this.identity = { token, secretVersion, userID, tokenID: recordOf(secret)?.id, since: monotonic() };
    this.connection.notify(ACCOUNT_TOKEN);
  }
}

/** Who each AstraAccount signs in as. Two of them may be for one account in Astra. */
export const identities = ({ connection }: AccountView): Identity[] =>
  (connection.sessions() as AstraSession[]).map(({ identity }) => identity);

export const clientOf = ({ session, urgency }: AstraCaller): AstraClient => session.client(urgency);
