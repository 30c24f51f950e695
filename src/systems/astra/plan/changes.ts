import { isDeepStrictEqual } from 'node:util';
import { keyOf } from '../../../kube/cluster.ts';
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
import { by, groupBy } from '../audit/order.ts';
import { ScopeNames } from '../audit/scope-names.ts';
import { isParked, REVISION_LABEL } from '../kinds/labels.ts';
import { isReservedLabel } from '../schemas/common.ts';
import type { Change } from '../simulator/objects.ts';
import type { Scene } from './stage.ts';

/** The most consequential first. `adopt` is a change of the owner label and nothing else. */
export const ACTIONS = ['delete', 'update', 'create', 'adopt'] as const;
const KINDS = ['user', 'group', 'binding', 'token', 'password'] as const;

export type Value = string | boolean | string[];

export interface PlannedChange {
  action: (typeof ACTIONS)[number];
  kind: (typeof KINDS)[number];
  /** The email or DN of the user or group that the object is or belongs to, as it will be. */
  name: string;
  /** Astra's id; none for an object that is yet to be created. */
  id: string | null;
  /** `namespace/name` of the resource that owns it. */
  resource: string | null;
  fields: { field: string; before: Value | null; after: Value | null }[];
  effects: string[];
}

/** An object, flattened for comparison. */
interface View {
  kind: PlannedChange['kind'];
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

  constructor(private readonly scene: Scene) {
    this.#scopes = new ScopeNames(scene.live.contents);
    this.#liveMarks = new Map([...scene.standIns.substituteMarks].map(([live, substitute]) => [substitute, live]));
    scene.copy.simulator.onChange((change) => {
      if (!this.#first.has(change.id)) this.#first.set(change.id, change);
      this.#last.set(change.id, change);
    });
  }

  changes(): PlannedChange[] {
    const net = [...this.#first.values()].flatMap((first): NetChange[] => {
      const before = this.#view(first.kind, first.before);
      const after = this.#view(first.kind, this.#last.get(first.id)?.after);
      const latest = after ?? before;
      return latest ? [{ before, after, latest }] : [];
    });
    const isPrincipal = ({ latest }: NetChange) => latest.principalID === latest.object.id;
    const gone = new Set(net.filter((it) => !it.after && isPrincipal(it)).map(({ latest }) => latest.principalID));
    const goesWithPrincipal = (change: NetChange) => !isPrincipal(change) && gone.has(change.latest.principalID);
    const dependents = groupBy(net.filter(goesWithPrincipal), ({ latest }) => latest.principalID);
    return net
      .filter((change) => !goesWithPrincipal(change))
      .map((change) => this.#describe(change, dependents.get(change.latest.object.id) ?? []))
      .filter(({ action, fields, effects }) => action !== 'update' || fields.length + effects.length > 0)
      .sort(
        by(
          ({ action }) => ACTIONS.indexOf(action),
          ({ kind }) => KINDS.indexOf(kind),
          ({ name }) => name,
          ({ resource, id }) => `${resource} ${id}`,
        ),
      );
  }

  #describe(change: NetChange, dependents: NetChange[]): PlannedChange {
    const { before, after, latest } = change;
    const fields = Object.keys({ ...before?.fields, ...after?.fields })
      .map((field) => ({ field, before: before?.fields[field] ?? null, after: after?.fields[field] ?? null }))
      .filter((it) => !isDeepStrictEqual(it.before, it.after));
    const name = this.#nameOf(latest.principalID);
    const effects = [...parkingEffects(change, name), ...lossEffects(dependents)];
    const isAdoption = effects.length === 0 && fields.length === 1 && fields[0]?.field === 'owner';
    const owner = this.scene.standIns.resourceOf(this.#liveMark(latest.object.owner ?? before?.object.owner));
    return {
      action: before && after ? (isAdoption ? 'adopt' : 'update') : after ? 'create' : 'delete',
      kind: latest.kind,
      name,
      id: before?.object.id ?? null,
      resource: owner ? keyOf(owner) : null,
      fields,
      effects,
    };
  }

  #nameOf(principalID: string): string {
    const { users, groups } = this.scene.copy.simulator;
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
    view.fields.owner = this.#liveMark(view.object.owner);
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
  const fields = { role: binding.role, scope: scopes.toWords(binding.constraints) };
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

function lossEffects(dependents: NetChange[]): string[] {
  if (dependents.length === 0) return [];
  return Object.entries(NOUNS).flatMap(([kind, noun]) => {
    const count = dependents.filter(({ before }) => before?.kind === kind).length;
    return count > 0 ? [`deletes ${count} ${noun}${count === 1 ? '' : 's'}`] : [];
  });
}
