import { firstFew } from '../../../reconcile/index.ts';
import { TOPOLOGY } from '../api/inventory.ts';
import type { Binding, Grant, Namespace } from '../api/model.ts';
import { ID_PATTERN } from '../api/wire.ts';
import type { BindingSpec } from '../schemas/binding.ts';
import { type AstraCaller, type AstraInput, clientOf } from '../session.ts';
import { heldCopy } from './lookup.ts';
import { resolve } from './principal.ts';

type Entry = { name: string; cluster?: string };

export const namespaceConstraint = (id: string): string => `namespaces:id='${id}'.*`;

/** The id in a constraint that `namespaceConstraint` could have made. */
export function namespaceIn(constraint: string): string | undefined {
  const id = /^namespaces:id='(.*)'\.\*$/.exec(constraint)?.[1];
  return id !== undefined && ID_PATTERN.test(id) ? id : undefined;
}

const entryName = ({ name, cluster }: Entry): string => (cluster ? `${cluster}/${name}` : name);

/** Whether the resource's binding has the namespace or, until it has one, a binding that it might take over. */
function isGranted(input: AstraInput<BindingSpec>, namespaceID: string): boolean {
  const { inventory } = input.session;
  const held = heldCopy(input, inventory.bindings);
  const bindings = held ? [held] : inventory.bindingsOf(resolve(input).object?.id ?? '');
  return bindings.some(({ constraints }) => constraints.includes(namespaceConstraint(namespaceID)));
}

/** A namespace that has left its cluster keeps its backups, so whoever was granted it keeps it, to restore them. */
function namespacesFor(input: AstraInput<BindingSpec>, entry: Entry): Namespace[] {
  const { namespaces, clusters } = input.session.inventory;
  const allowed = input.tenant?.clusters;
  input.dependsOn(TOPOLOGY);
  return namespaces.withKey(entry.name).filter(({ id, isRemoved, clusterID }) => {
    const cluster = clusters.get(clusterID)?.name ?? '';
    return (
      (!isRemoved || isGranted(input, id)) &&
      (entry.cluster ?? cluster) === cluster &&
      (allowed?.includes(cluster) ?? true)
    );
  });
}

/** What the spec grants, without the namespaces that Astra does not know. */
export function wantedGrant(input: AstraInput<BindingSpec>): Grant {
  const { role, scope } = input.spec;
  if (!scope) return { role, constraints: ['*'] };
  const constraints = [
    ...(scope.namespaces ?? [])
      .flatMap((entry) => namespacesFor(input, entry))
      .map(({ id }) => namespaceConstraint(id)),
    ...(scope.namespaceLabels ?? []).map((label) => `namespaces:kubernetesLabels='${label}'.*`),
    ...(scope.roleConstraints ?? []),
  ];
  return { role, constraints: [...new Set(constraints)] };
}

export const unresolvedNamespaces = (input: AstraInput<BindingSpec>): string[] =>
  (input.spec.scope?.namespaces ?? []).filter((entry) => namespacesFor(input, entry).length === 0).map(entryName);

/** Asks for each namespace of a binding that the lists left out, so that a faulty list narrows no grant. */
export async function readUnlistedNamespaces(caller: AstraCaller, binding: Binding): Promise<void> {
  const { namespaces, clusters } = caller.session.inventory;
  for (const id of binding.constraints.flatMap((constraint) => namespaceIn(constraint) ?? [])) {
    const clusterID = (namespaces.get(id) ?? (await namespaces.read(clientOf(caller), id, true)))?.clusterID;
    if (clusterID && !clusters.get(clusterID)) await clusters.read(clientOf(caller), clusterID, true);
  }
}

export function summarise({ scope }: BindingSpec): string {
  if (!scope) return '*';
  const parts = [
    ...(scope.namespaces ?? []).map(entryName),
    ...(scope.namespaceLabels ?? []),
    ...(scope.roleConstraints ?? []),
  ];
  return firstFew(parts, 3, ',') || 'nothing';
}
