import { keyOf, type Manifest, type ResourceType } from '../kube/cluster.ts';
import type { Definition } from '../schema/definition.ts';
import type { CommonSpec } from '../schema/resource.ts';

export interface Declared<Spec = unknown> {
  type: ResourceType;
  manifest: { metadata: Manifest['metadata']; spec: Spec };
  /** `file:line`. Unset for a resource that the plan only assumes. */
  source?: string;
}

export interface PlanRequest {
  /** Valid, with their defaults and namespaces filled in. */
  manifests: Declared[];
  /** The manifests before the change, if they are known. */
  base?: Declared[];
  secrets?: { metadata: Manifest['metadata']; data: Record<string, string> }[];
  configMaps?: PlanRequest['secrets'];
  /** Takes every resource that no manifest names as deleted. */
  prune?: boolean;
  /** The name of the connection resource to plan for. */
  account?: string;
  ownerID?: string;
  /** The user that the operator signs in as. */
  operatorUser?: string;
}

/** The request does not say enough, or contradicts itself. */
export class PlanError extends Error {}

/** `Kind namespace/name`. */
export const idOf = ({ type, manifest }: Declared): string => `${type.kind} ${keyOf(manifest.metadata)}`;

export const ofKind = <Spec, Facts>(definition: Definition<Spec, Facts>, all: Declared[]): Declared<Spec>[] =>
  all.filter((declared): declared is Declared<Spec> => declared.type.kind === definition.type.kind);

export const namespaced = (all: Declared[]): Declared<CommonSpec>[] =>
  all.filter((declared): declared is Declared<CommonSpec> => declared.type.namespaced);

/** The resources that only the base has. */
export function removedBy({ manifests, base = [] }: Pick<PlanRequest, 'manifests' | 'base'>): Declared[] {
  if (base.length === 0) return [];
  const kept = new Set(manifests.map(idOf));
  return base.filter((it) => !kept.has(idOf(it)));
}

/** The first few, and how many more. */
export function someOf(items: string[], shown = 3): string {
  const more = items.length - shown;
  return items.slice(0, shown).join(', ') + (more > 0 ? ` and ${more.toLocaleString('en-US')} more` : '');
}
