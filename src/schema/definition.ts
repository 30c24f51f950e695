import * as z from 'zod';
import type { ResourceType } from '../kube/cluster.ts';

export const GROUP = 'identity.astra-operator.io';
const VERSION = 'v1alpha1';

export interface Column {
  name: string;
  type: 'string' | 'integer' | 'boolean' | 'date';
  jsonPath: string;
  /** 1 shows it with `-o wide` only. */
  priority?: number;
}

/** The public face of a kind: the one source of its type, its CRD and its reference page. */
export interface Definition<Spec = unknown, Facts = object> {
  type: ResourceType;
  description: string;
  shortNames: string[];
  categories: string[];
  spec: z.ZodType<Spec>;
  /** What the kind adds to the common status. */
  facts: z.ZodType<Facts>;
  status: z.ZodType;
  columns: Column[];
}

export type SpecOf<D extends Definition> = z.output<D['spec']>;
export type FactsOf<D extends Definition> = z.output<D['facts']>;

const condition = z.object({
  type: z.string(),
  status: z.enum(['True', 'False', 'Unknown']),
  reason: z.string(),
  message: z.string(),
  observedGeneration: z.int().optional(),
  lastTransitionTime: z.iso.datetime({ offset: true }),
});

const everyStatus = {
  observedGeneration: z.int().default(-1).describe('The generation that this status describes.'),
  conditions: z
    .array(condition)
    .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': ['type'] })
    .optional()
    .describe('Ready is always there; Reconciling while work is pending; Stalled when only a person can help.'),
  lastHandledReconcileAt: z
    .string()
    .optional()
    .describe('The last value of the annotation astra-operator.io/reconcile-at that was acted on.'),
};

const namespacedStatus = {
  id: z.string().optional().describe('The id of the remote object.'),
  owned: z.boolean().optional().describe('True when this resource created, adopted or inherited that object.'),
  creating: z.string().optional().describe('Set while an object that can carry no owner label is being created.'),
  drift: z.array(z.string()).optional().describe('While it is observing or paused, the fields that differ.'),
};

const ready = (field: string) => `.status.conditions[?(@.type=="Ready")].${field}`;

export function define<Spec, Shape extends z.ZodRawShape>(kind: {
  kind: string;
  plural: string;
  /** Set for a connection, the one cluster-scoped kind of a system. */
  clusterScoped?: true;
  category: string;
  shortNames: string[];
  description: string;
  spec: z.ZodType<Spec>;
  /** Each optional and described. */
  facts: Shape;
  columns: Column[];
  /** After Age, for what is mostly blank: a script that splits the lines at spaces still finds the others. */
  lastColumns?: Column[];
}): Definition<Spec, z.output<z.ZodObject<Shape>>> {
  const namespaced = !kind.clusterScoped;
  const id: Column[] = namespaced ? [{ name: 'ID', type: 'string', jsonPath: '.status.id', priority: 1 }] : [];
  return {
    type: { group: GROUP, version: VERSION, kind: kind.kind, plural: kind.plural, namespaced },
    description: kind.description,
    shortNames: kind.shortNames,
    categories: [kind.category],
    spec: kind.spec,
    facts: z.object(kind.facts),
    status: z
      .object({ ...everyStatus, ...(namespaced ? namespacedStatus : {}), ...kind.facts })
      .describe('What the operator last saw.'),
    columns: [
      ...kind.columns,
      { name: 'Ready', type: 'string', jsonPath: ready('status') },
      { name: 'Reason', type: 'string', jsonPath: ready('reason') },
      { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' },
      ...(kind.lastColumns ?? []),
      ...id,
      { name: 'Message', type: 'string', jsonPath: ready('message'), priority: 1 },
    ],
  };
}
