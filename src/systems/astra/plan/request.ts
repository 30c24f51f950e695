import type { Definition } from '../../../schema/definition.ts';
import type { CommonSpec } from '../../../schema/resource.ts';
import type { Manifest, ResourceType } from '../../../kube/cluster.ts';

export interface Declared<Spec = unknown> {
  type: ResourceType;
  manifest: { metadata: Manifest['metadata']; spec: Spec };
  /** `file:line`. Unset for a resource that the plan only assumes. */
  source?: string;
}

export interface PlanRequest {
  /** Valid, with their defaults and namespaces filled in. */
  manifests: Declared[];
  secrets?: { metadata: Manifest['metadata']; data: Record<string, string> }[];
  /** Takes every resource that no manifest names as deleted. */
  prune?: boolean;
  /** The name of the AstraAccount to plan for. */
  account?: string;
  ownerID?: string;
  /** The email of the user that the operator signs in as. */
  operatorUser?: string;
}

/** The request does not say enough, or contradicts itself. */
export class PlanError extends Error {}

export const ofKind = <Spec, Facts>(definition: Definition<Spec, Facts>, all: Declared[]): Declared<Spec>[] =>
  all.filter((declared): declared is Declared<Spec> => declared.type.kind === definition.type.kind);

export const namespaced = (all: Declared[]): Declared<CommonSpec>[] =>
  all.filter((declared): declared is Declared<CommonSpec> => declared.type.namespaced);

/** The first few, and how many more. */
export function someOf(items: string[], shown = 3): string {
  const more = items.length - shown;
  return items.slice(0, shown).join(', ') + (more > 0 ? ` and ${more.toLocaleString('en-US')} more` : '');
}
