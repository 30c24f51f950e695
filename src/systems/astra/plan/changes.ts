import { isDeepStrictEqual } from 'node:util';
import { keyOf } from '../../../kube/cluster.ts';
import { ACTIONS, type Plan, type PlannedChange, type Value } from '../../../plan/result.ts';
import {
  type AstraObject,
  type Binding,
  type Credential,
  type Group,
  labelOf,
  type Token,
  type User,
} from '../api/model.ts';
import { BINDINGS, CREDENTIALS, GROUPS, tokensOf, USERS } from '../api/wire.ts';
import { by, groupBy } from '../../../plan/order.ts';
import { ScopeNames } from '../audit/scope-names.ts';
import {
  DELETED_FROM_LABEL,
  EXPIRES_AT_LABEL,
  isDeleted,
  isParked,
  PURGE_AT_LABEL,
  REVISION_LABEL,
} from '../kinds/labels.ts';
import { isReservedLabel } from '../schemas/common.ts';
import type { Change } from '../simulator/objects.ts';
import type { AccountCopy } from './copy.ts';
import type { Touched } from './people.ts';
import type { Scene } from './scene.ts';
import { timeOn } from './times.ts';

/** In the order in which they are shown, each with the kind of the resource that asks for it. */
const KINDS = {
  user: 'AstraUser',
  group: 'AstraGroup',
  binding: 'AstraRoleBinding',
  token: 'AstraToken',
  password: 'AstraUser',
};
const ORDER = Object.keys(KINDS);

export const AS_SHOWN = by<PlannedChange>(
  ({ action }) => ACTIONS.indexOf(action),
  ({ kind }) => ORDER.indexOf(kind),
  ({ name }) => name,
  ({ resource, id }) => `${resource} ${id}`,
);

export const resourceKindOf = ({ kind }: PlannedChange): string => KINDS[kind as View['kind']];

/** An object, flattened for comparison. */
interface View {
  kind: keyof typeof KINDS;
  principalID: string;
  fields: Record<string, Value | undefined>;
  object: AstraObject;
  isParked?: boolean;
}

interface NetChange {
  before?: View;
  after?: View;
  /** Whichever exists, the later first. */
  latest: View;
}

const TOKENS = tokensOf('');
const NOUNS = { binding: 'role binding', token: 'token', password: 'password' } as const;

/** Collects what happens in the copy, and tells the difference between its first state and its last. */
export class ChangeLog {
  readonly #first = new Map<string, Change>();
  readonly #last = new Map<string, Change>();
  readonly #scopes: ScopeNames;
  readonly #liveMarks: Map<string, string>;

  constructor(
    private readonly scene: Scene,
    private readonly copy: AccountCopy,
  ) {
    this.#scopes = new ScopeNames(scene.live.contents);
    this.#liveMarks = new Map([...scene.standIns.substituteMarks].map(([live, substitute]) => [substitute, live]));
    copy.simulator.onChange((change) => {
      if (!this.#first.has(change.id)) this.#first.set(change.id, change);
      this.#last.set(change.id, change);
    });
  }

  summarise(): Pick<Plan, 'changes' | 'removals'> & { touched: Touched[] } {
    const net = [...this.#first.values()].flatMap((first): NetChange[] => {
      const before = this.#view(first.kind, first.before);
      const after = this.#view(first.kind, this.#last.get(first.id)?.after);
      const latest = after ?? before;
      return latest ? [{ before, after, latest }] : [];
    });
    const touched = net.map(({ latest: { principalID, object }, after }) => ({
      principalID,
      id: object.id,
      after: after?.object,
    }));
    return {
      touched,
      changes: this.#changes(net),
      removals: net.filter(isRemoval).length,
    };
  }

  #changes(net: NetChange[]): PlannedChange[] {
    const isPrincipal = ({ latest }: NetChange) => latest.principalID === latest.object.id;
    const gone = new Set(net.filter((it) => !it.after && isPrincipal(it)).map(({ latest }) => latest.principalID));
    const goesWithPrincipal = (change: NetChange) => !isPrincipal(change) && gone.has(change.latest.principalID);
    const dependents = groupBy(net.filter(goesWithPrincipal), ({ latest }) => latest.principalID);
    return net
      .filter((change) => !goesWithPrincipal(change))
      .map((change) => this.#describe(change, dependents.get(change.latest.object.id) ?? []))
      .filter(
        ({ action, verb, fields, effects }) =>
          action !== 'update' || verb !== undefined || fields.length + effects.length > 0,
      );
  }

  #describe(change: NetChange, dependents: NetChange[]): PlannedChange {
    const { before, after, latest } = change;
    const fields = Object.keys({ ...before?.fields, ...after?.fields })
      .map((field) => ({ field, before: before?.fields[field] ?? null, after: after?.fields[field] ?? null }))
      .filter((it) => !isDeepStrictEqual(it.before, it.after));
    const name = this.#nameOf(latest.principalID);
    const effects = [...parkingEffects(change, name), ...lossEffects(dependents), ...removalEffects(change)];
    const isAdoption = effects.length === 0 && fields.length === 1 && fields[0]?.field === 'owner';
    const owner = this.scene.standIns.resourceOf(this.#liveMark(ownerOf(latest.object) ?? before?.object.owner));
    return {
      action: before && after ? (isAdoption ? 'adopt' : 'update') : after ? 'create' : 'delete',
      kind: latest.kind,
      name,
      id: before?.object.id ?? null,
      resource: owner ? keyOf(owner) : null,
      fields,
      effects,
      ...recoveryOf(change, this.scene.settings.spec.recoveryWindow !== undefined),
    };
  }

  #nameOf(principalID: string): string {
    const { users, groups } = this.copy.simulator;
    const principal = users.get(principalID) ?? groups.get(principalID) ?? this.#first.get(principalID)?.before;
    if (principal && 'email' in principal) return principal.email;
    return principal && 'authID' in principal ? String(principal.authID) : principalID;
  }

  #liveMark(mark: string | undefined): string | undefined {
    return this.#liveMarks.get(mark ?? '') ?? mark;
  }

  #view(kind: Change['kind'], stored: Change['before']): View | undefined {
    const view = stored && this.#ownView(kind, stored);
    if (!view) return undefined;
    for (const { name, value } of view.object.labels) if (!isReservedLabel(name)) view.fields[`labels.${name}`] = value;
    view.fields.owner = this.#liveMark(ownerOf(view.object));
    return view;
  }

  #ownView(kind: Change['kind'], stored: NonNullable<Change['before']>): View | undefined {
    switch (kind) {
      case 'user':
        return userView(USERS.read.parse(stored));
      case 'group':
        return groupView(GROUPS.read.parse(stored));
      case 'roleBinding':
        return bindingView(BINDINGS.read.parse(stored), this.#scopes);
      case 'token':
        return tokenView(TOKENS.read.parse(stored), 'userID' in stored ? stored.userID : '');
      case 'credential':
        return passwordView(CREDENTIALS.read.parse(stored));
      default:
        return undefined;
    }
  }
}

/** A deleted object's owner label names no resource. */
const ownerOf = (object: AstraObject): string | undefined => labelOf(object, DELETED_FROM_LABEL) ?? object.owner;

/** Under a recovery window, a deletion is a record on the object, which is later either called off or carried out. */
function recoveryOf({ before, after }: NetChange, hasWindow: boolean): Partial<PlannedChange> | undefined {
  if (!before) return undefined;
  if (!after) return hasWindow && before.kind === 'user' ? { verb: 'purge' } : undefined;
  if (!isDeleted(after.object)) return isDeleted(before.object) ? { action: 'update', verb: 'revive' } : undefined;
  if (isDeleted(before.object) && before.fields.enabled === after.fields.enabled) return undefined;
  const until = timeOn(after.object, PURGE_AT_LABEL);
  const how = until ? `recoverable until ${until}` : 'once the lock-out guard allows';
  return { action: 'delete', verb: `delete (${how})` };
}

function isRemoval({ before, after }: NetChange): boolean {
  if (!before || before.isParked || before.kind === 'token' || before.kind === 'password') return false;
  if (after && isDeleted(after.object) && !isDeleted(before.object)) return true;
  return !after || after.isParked === true || (before.fields.enabled === true && after.fields.enabled === false);
}

function userView(user: User): View {
  const { email, authProvider, companyName, phone, postalAddress = {} } = user;
  const address = Object.entries<string>(postalAddress).map(([line, value]) => [`postalAddress.${line}`, value]);
  const fields = {
    email,
    authProvider,
    authID: authProvider === 'ldap' ? user.authID : undefined,
    firstName: user.firstName || undefined,
    lastName: user.lastName || undefined,
    companyName,
    phone,
    ...Object.fromEntries(address),
    enabled: user.isEnabled,
    suspended: user.state === 'suspended' || undefined,
  };
  return { kind: 'user', principalID: user.id, fields, object: user };
}

function groupView(group: Group): View {
  return { kind: 'group', principalID: group.id, fields: { authID: group.authID, name: group.name }, object: group };
}

function bindingView(binding: Binding, scopes: ScopeNames): View {
  const fields = {
    role: binding.role,
    scope: scopes.toWords(binding.constraints),
    expiresAt: timeOn(binding, EXPIRES_AT_LABEL),
  };
  return { kind: 'binding', principalID: binding.principalID, fields, object: binding, isParked: isParked(binding) };
}

function tokenView(token: Token, userID: string): View {
  return { kind: 'token', principalID: userID, fields: { name: token.name }, object: token };
}

/** Undefined for a credential that is no password. */
function passwordView(credential: Credential): View | undefined {
  if (credential.keyType !== 'passwordHash') return undefined;
  const fields = { revision: labelOf(credential, REVISION_LABEL) };
  return { kind: 'password', principalID: credential.name, fields, object: credential };
}

function parkingEffects({ before, after }: NetChange, name: string): string[] {
  const [was, is] = [before, after].map((view) => view?.isParked === true);
  if (!after || was === is) return [];
  return [`${is ? 'parks' : 'unparks'} ${name}`];
}

function removalEffects({ before, after }: NetChange): string[] {
  const wasUndeclared = before?.kind === 'binding' && !before.isParked && before.object.owner === undefined;
  return wasUndeclared && (!after || after.isParked)
    ? ['no resource declares it, and undeclaredBindings removes it']
    : [];
}

function lossEffects(dependents: NetChange[]): string[] {
  if (dependents.length === 0) return [];
  return Object.entries(NOUNS).flatMap(([kind, noun]) => {
    const count = dependents.filter(({ before }) => before?.kind === kind).length;
    return count > 0 ? [`deletes ${count} ${noun}${count === 1 ? '' : 's'}`] : [];
  });
}
