import { keyOf, type Manifest, type ResourceType } from '../../../kube/cluster.ts';
import { ownerLabelFor, parseOwnerLabel } from '../../../reconcile/index.ts';
import type { CommonSpec } from '../../../schema/resource.ts';
import type { AstraObject } from '../api/model.ts';
import { type AccountSpec, AstraAccount } from '../schemas/account.ts';

const KINDS = { user: 'AstraUser', group: 'AstraGroup', binding: 'AstraRoleBinding', token: 'AstraToken' } as const;

export type IsManaged = (type: keyof typeof KINDS, object: AstraObject) => boolean;

interface Declared {
  type: ResourceType;
  manifest: { metadata: Manifest['metadata']; spec: unknown };
}

/** All that Astra alone can tell: an object keeps its owner label when its resource is gone. */
export const hasOwnerLabel: IsManaged = (_type, { owner }) => owner !== undefined;

/** Asks too that the resource in the owner label is among the manifests. Another cluster's label is taken on trust. */
export function declaredIn(manifests: Declared[], accountID: string): IsManaged {
  const accounts = new Map(
    manifests
      .filter(({ type }) => type === AstraAccount.type)
      .map(({ manifest }) => [manifest.metadata.name, manifest.spec as AccountSpec]),
  );
  const isHere = (account: AccountSpec | undefined) => !account || account.accountID.toLowerCase() === accountID;
  const ownerIDs = [...accounts.values()].filter(isHere).map(({ ownerID }) => ownerID);
  const managing = manifests.filter(({ type, manifest }) => {
    const spec = manifest.spec as CommonSpec;
    return type.namespaced && spec.managementPolicy !== 'Observe' && isHere(accounts.get(spec.accountRef.name));
  });

  const labelsByOwnerID = new Map<string, Set<string>>();
  const labelsOf = (ownerID: string): Set<string> => {
    const labels =
      labelsByOwnerID.get(ownerID) ??
      new Set(managing.map(({ type, manifest }) => `${type.kind} ${ownerLabelFor(ownerID, keyOf(manifest.metadata))}`));
    labelsByOwnerID.set(ownerID, labels);
    return labels;
  };
  return (type, { owner }) => {
    if (owner === undefined) return false;
    const { ownerID } = parseOwnerLabel(owner);
    return (ownerIDs.length > 0 && !ownerIDs.includes(ownerID)) || labelsOf(ownerID).has(`${KINDS[type]} ${owner}`);
  };
}
