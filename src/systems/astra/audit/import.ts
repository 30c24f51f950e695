import type { Definition } from '../../../schema/definition.ts';
import { parseOwnerLabel } from '../../../reconcile/index.ts';
import { apiVersionOf } from '../../../kube/cluster.ts';
import { nameOf } from '../api/inventory.ts';
import { type AstraObject, type Binding, type Group, ownedThenOldest, type User } from '../api/model.ts';
import { dnKey, emailKey } from '../api/natural-keys.ts';
import { isSameGrant, NO_ACCESS } from '../kinds/grant.ts';
import { isDeleted, isParked } from '../kinds/labels.ts';
import { AstraRoleBinding } from '../schemas/binding.ts';
import { isReservedLabel } from '../schemas/common.ts';
import { AstraGroup } from '../schemas/group.ts';
import { AstraUser } from '../schemas/user.ts';
import { assignNames, slug } from './names.ts';
import { by, groupBy } from '../../../plan/order.ts';
import type { AccountContents } from './reader.ts';
import { ScopeNames } from './scope-names.ts';

type Principal = User | Group;
type Spec = Record<string, unknown>;

export interface ImportOptions {
  namespace?: string;
  /** The AstraAccount to refer to, when it is not the default one. */
  account?: string;
  /** Leaves out each object that has an owner label, so that no manifest replaces a resource. */
  unmanaged?: boolean;
}

export interface ImportedManifest {
  apiVersion: string;
  kind: string;
  metadata: { name: string; namespace?: string };
  spec: Spec;
}

export interface Imported {
  /** Each user and group, followed by its bindings. */
  manifests: ImportedManifest[];
  /** What was left out or is only observed, and why. */
  warnings: string[];
}

const ADOPT = { adoptionPolicy: 'IfUnowned' };
const OBSERVE = { managementPolicy: 'Observe' };
/** Left unmanaged when unset, so they may be left out. A binding's scope is not: unset, it means everything. */
const OPTIONAL = [
  'authProvider',
  'authID',
  'firstName',
  'lastName',
  'companyName',
  'phone',
  'postalAddress',
  'name',
  'labels',
];

/** Manifests that adopt an account as it is: applying them writes owner labels and nothing else. */
export function importAccount(contents: AccountContents, options: ImportOptions = {}): Imported {
  // A manifest for a deleted object would revive it.
  const deleted = new Set(
    [...contents.users, ...contents.groups, ...contents.bindings].filter(isDeleted).map(({ id }) => id),
  );
  const isKept = ({ id }: AstraObject) => !deleted.has(id);
  const bindings = contents.bindings.filter((it) => isKept(it) && !deleted.has(it.principalID));
  const kept = { ...contents, users: contents.users.filter(isKept), groups: contents.groups.filter(isKept), bindings };
  const imported = new Importer(kept, options).run();
  if (deleted.size > 0) imported.warnings.push(`Left out ${deleted.size} that git has deleted. See them with access.`);
  return imported;
}

class Importer {
  readonly #result: Imported = { manifests: [], warnings: [] };
  readonly #scopes: ScopeNames;
  readonly #bindings: Map<string, Binding[]>;
  readonly #names: Map<string, string>;

  constructor(
    private readonly contents: AccountContents,
    private readonly options: ImportOptions,
  ) {
    this.#scopes = new ScopeNames(contents);
    this.#bindings = groupBy(contents.bindings, ({ principalID }) => principalID);
    const principals = new Map([
      ...assignNames(contents.users, ({ email }) => slug(email.replace('@', '-at-'))),
      ...assignNames(contents.groups, ({ name, authID }) => slug(name ?? authID)),
    ]);
    const bindingName = ({ principalID, role }: Binding) => slug(`${principals.get(principalID) ?? ''}-${role}`);
    this.#names = new Map([...principals, ...assignNames(contents.bindings, bindingName)]);
  }

  run(): Imported {
    for (const user of this.#distinct(this.contents.users, ({ email }) => emailKey(email))) {
      if (this.#skips(user) || this.#add(AstraUser, user, nameOf(user), this.#userSpec(user)))
        this.#addBindings(user, 'userRef');
    }
    for (const group of this.#distinct(this.contents.groups, ({ authID }) => dnKey(authID))) {
      const spec = { authID: group.authID, name: group.name, labels: labelsOf(group), ...ADOPT };
      if (this.#skips(group) || this.#add(AstraGroup, group, nameOf(group), spec)) this.#addBindings(group, 'groupRef');
    }
    const principals = new Set([...this.contents.users, ...this.contents.groups].map(({ id }) => id));
    for (const { id, principalID } of this.contents.bindings) {
      if (!principals.has(principalID))
        this.#warn(`Left out role binding ${id}: Astra does not list its user or group.`);
    }
    return this.#result;
  }

  #skips({ owner }: AstraObject): boolean {
    return this.options.unmanaged === true && owner !== undefined;
  }

  /** A reference stays in its namespace, and a shortened owner label hides the name to refer to. */
  #canReferTo(principal: Principal): boolean {
    if (!this.#skips(principal)) return true;
    const { key, namespace } = parseOwnerLabel(principal.owner ?? '');
    return key === `${this.options.namespace ?? namespace}/${this.#names.get(principal.id)}`;
  }

  /** Of namesakes, a resource finds only one: the owned one, else the oldest. */
  #distinct<T extends Principal>(principals: T[], keyOf: (principal: T) => string): T[] {
    const distinct = [...groupBy(principals, keyOf).values()].flatMap((namesakes) => {
      for (const duplicate of namesakes.sort(ownedThenOldest).slice(1)) {
        this.#warn(
          `Left out ${nameOf(duplicate)} (${duplicate.id}) and its bindings: Astra has it twice. Delete one there.`,
        );
      }
      return namesakes.slice(0, 1);
    });
    return distinct.sort(this.#byName);
  }

  #userSpec(user: User): Spec {
    const { email, authProvider, firstName, lastName, companyName, phone, postalAddress } = user;
    const own = this.#bindings.get(user.id) ?? [];
    const parked = own.find(isParked);
    const obstacle = whyNotManaged(user, parked, own.length);
    if (obstacle) this.#warn(`Only observing ${nameOf(user)}: ${obstacle}.`);
    return {
      email,
      authProvider,
      authID: authProvider === 'ldap' ? user.authID : undefined,
      firstName: firstName || undefined,
      lastName: lastName || undefined,
      companyName,
      phone,
      postalAddress,
      // Parking is what disables a parked user, and its next binding is to enable it.
      enabled: user.isEnabled || parked ? undefined : false,
      labels: labelsOf(user),
      ...(obstacle ? OBSERVE : ADOPT),
    };
  }

  #addBindings(principal: Principal, reference: 'userRef' | 'groupRef'): void {
    const own = (this.#bindings.get(principal.id) ?? []).toSorted(this.#byName);
    for (const binding of own.filter((it) => !isParked(it) && !this.#skips(it))) {
      const what = `the ${binding.role} binding of ${nameOf(principal)}`;
      const grant = { [reference]: { name: this.#names.get(principal.id) }, role: binding.role };
      const scope = this.#scopes.toScope(binding.constraints);
      if (own.some(isParked)) {
        this.#warn(`Left out ${what}: the user also has a parked binding. Delete that one in Astra.`);
      } else if (!this.#canReferTo(principal)) {
        this.#warn(`Left out ${what}: declare it beside the resource whose owner label is ${principal.owner}.`);
      } else if (scope && !AstraRoleBinding.spec.safeParse({ ...grant, scope }).success) {
        const isAdded = this.#add(AstraRoleBinding, binding, what, { ...grant, ...OBSERVE });
        if (isAdded)
          this.#warn(`Only observing ${what}: no spec can hold its constraints, and managing it would widen it.`);
      } else {
        this.#add(AstraRoleBinding, binding, what, { ...grant, scope, labels: labelsOf(binding), ...ADOPT });
      }
    }
  }

  /** False when the schema refuses the object even without its optional fields. */
  #add({ type, spec: schema }: Definition, object: AstraObject, what: string, fields: Spec): boolean {
    const { namespace, account } = this.options;
    const refusedIn = (spec: Spec) => new Set(schema.safeParse(spec).error?.issues.map(({ path }) => String(path[0])));
    const all = definedOnly({ ...fields, accountRef: account && { name: account } });
    const refused = [...refusedIn(all)];
    const spec = definedOnly(
      all,
      refused.filter((field) => OPTIONAL.includes(field)),
    );
    if (refused.length > 0 && refusedIn(spec).size > 0) {
      this.#warn(`Left out ${what}: an ${type.kind} cannot hold its ${refused.join(', ')}.`);
      return false;
    }
    if (refused.length > 0)
      this.#warn(`Not managing the ${refused.join(', ')} of ${what}: the schema refuses the value.`);
    const metadata = { name: this.#names.get(object.id) ?? '', ...(namespace && { namespace }) };
    this.#result.manifests.push({ apiVersion: apiVersionOf(type), kind: type.kind, metadata, spec });
    return true;
  }

  readonly #byName = by<AstraObject>(({ id }) => this.#names.get(id) ?? '');

  #warn(message: string): void {
    this.#result.warnings.push(message);
  }
}

function whyNotManaged(user: User, parked: Binding | undefined, bindingCount: number): string | undefined {
  if (user.isEnabled && user.state === 'suspended') return 'it is suspended, and managing it would make it active';
  const isFullyParked = parked && !user.isEnabled && isSameGrant(parked, NO_ACCESS) && bindingCount === 1;
  return parked && !isFullyParked ? 'it has a parked binding, and managing it would end its access' : undefined;
}

function labelsOf({ labels }: AstraObject): Record<string, string> | undefined {
  // A mapping cannot hold a name twice, and managing such a name would drop one of its values.
  const single = [...groupBy(labels, ({ name }) => name).values()].filter((same) => same.length === 1).flat();
  const own = single.filter(({ name }) => !isReservedLabel(name)).sort(by(({ name }) => name));
  return own.length > 0 ? Object.fromEntries(own.map(({ name, value }) => [name, value])) : undefined;
}

const definedOnly = (spec: Spec, without: string[] = []): Spec =>
  Object.fromEntries(Object.entries(spec).filter(([field, value]) => value !== undefined && !without.includes(field)));
