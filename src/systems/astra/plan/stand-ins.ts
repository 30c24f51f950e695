import type { Definition } from '../../../schema/definition.ts';
import { ownerLabelFor, parseOwnerLabel } from '../../../reconcile/index.ts';
import type { CommonSpec } from '../../../schema/resource.ts';
import { keyOf, type ObjectName } from '../../../kube/cluster.ts';
import type { AstraObject, User } from '../api/model.ts';
import { EXPIRES_AT_LABEL, isDeleted, isParked } from '../kinds/labels.ts';
import { AstraRoleBinding } from '../schemas/binding.ts';
import { AstraGroup } from '../schemas/group.ts';
import { AstraToken } from '../schemas/token.ts';
import { AstraUser } from '../schemas/user.ts';
import type { LiveAccount } from './live.ts';
import { type Declared, ofKind } from '../../../plan/request.ts';
import type { Settings } from '../../../plan/settings.ts';
import { timeOn } from './times.ts';

/** No resource can have this name. */
const NOBODY = { name: '?' };

/**
 * The resources that the cluster must have, going by the owner labels in Astra, but that no manifest names. Each
 * asks for its object as it is.
 */
export class StandIns {
  readonly resources: Declared<CommonSpec>[] = [];
  /** A shortened mark hides its resource's name, so the copy gets the mark of a made-up name instead. */
  readonly substituteMarks = new Map<string, string>();
  readonly #names = new Map<string, ObjectName>();
  readonly #existing = new Set<string>();
  readonly #owners: Map<string, string | undefined>;

  constructor(
    private readonly settings: Settings,
    { contents, tokens }: LiveAccount,
    prune: boolean,
  ) {
    this.#owners = new Map([...contents.users, ...contents.groups].map(({ id, owner }) => [id, owner]));
    this.#learnNames();
    const parked = new Set(contents.bindings.filter(isParked).map(({ principalID }) => principalID));
    const userSpec = ({ id, email, isEnabled }: User) => ({
      email,
      enabled: isEnabled || parked.has(id),
      lastBindingPolicy: 'Park',
    });
    this.#add(AstraUser, contents.users, userSpec);
    this.#add(AstraGroup, contents.groups, ({ authID }) => ({ authID }));
    const deleted = new Set(contents.users.filter(isDeleted).map(({ id }) => id));
    const bindings = contents.bindings.filter(({ principalID }) => !deleted.has(principalID));
    this.#add(AstraRoleBinding, bindings, (binding, namespace) => ({
      [`${binding.principalType}Ref`]: this.#referenceTo(binding.principalID, namespace),
      role: binding.role,
      scope: { roleConstraints: binding.constraints },
      expiresAt: timeOn(binding, EXPIRES_AT_LABEL),
    }));
    // A token that stays bears on no other resource.
    if (!prune) return;
    this.#add(AstraToken, tokens, ({ userID, name }, namespace) => ({
      userRef: this.#referenceTo(userID, namespace),
      name,
      revision: 1,
    }));
  }

  /** The resource that one of this cluster's marks stands for. */
  resourceOf(mark: string | undefined): ObjectName | undefined {
    if (!mark?.startsWith(`${this.settings.spec.ownerID}.`)) return undefined;
    const known = this.#names.get(mark);
    if (known) return known;
    const { key, digest = '' } = parseOwnerLabel(mark);
    const [, namespace = '', ...rest] = (key ? mark : mark.slice(0, mark.lastIndexOf('..'))).split('.');
    const name = { namespace, name: key ? rest.join('.') : `${rest.join('.')}…${digest}` };
    this.#names.set(mark, name);
    if (!key) this.substituteMarks.set(mark, this.markOf(name));
    return name;
  }

  markOf(name: ObjectName): string {
    return ownerLabelFor(this.settings.spec.ownerID, keyOf(name));
  }

  #learnNames(): void {
    const resources = [...this.settings.resources, ...this.settings.deleted];
    for (const { type, manifest } of resources) {
      const mark = this.markOf(manifest.metadata);
      this.#names.set(mark, manifest.metadata);
      this.#existing.add(`${type.kind} ${mark}`);
    }
    for (const { manifest } of [...ofKind(AstraRoleBinding, resources), ...ofKind(AstraToken, resources)]) {
      const { userRef, groupRef }: { userRef?: ObjectName; groupRef?: ObjectName } = manifest.spec;
      const name = { namespace: manifest.metadata.namespace, name: (userRef ?? groupRef ?? NOBODY).name };
      this.#names.set(this.markOf(name), name);
    }
  }

  #add<T extends AstraObject>({ type }: Definition, objects: T[], specOf: (object: T, namespace?: string) => object) {
    for (const object of objects) {
      const id = `${type.kind} ${object.owner}`;
      const owner = this.#existing.has(id) || isDeleted(object) ? undefined : this.resourceOf(object.owner);
      if (!owner) continue;
      this.#existing.add(id);
      const { namespace, name } = owner;
      const spec: CommonSpec = {
        ...specOf(object, namespace),
        accountRef: { name: this.settings.name },
        deletionPolicy: 'Delete',
        adoptionPolicy: 'Never',
        managementPolicy: 'Manage',
      };
      this.resources.push({ type, manifest: { metadata: { namespace, name }, spec } });
    }
  }

  #referenceTo(principalID: string, namespace?: string): { name: string } {
    const owner = this.resourceOf(this.#owners.get(principalID));
    return owner && owner.namespace === namespace ? { name: owner.name } : NOBODY;
  }
}
