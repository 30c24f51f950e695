import type { Pass } from '../../../reconcile/pass.ts';
import type { CommonSpec } from '../../../schema/resource.ts';
import { type AstraObject, type Binding, type Label, labelOf } from '../api/model.ts';

// Names and values here are stored formats.

/** On a binding that only keeps its user from being deleted. It has no owner label. */
export const PARKED_LABEL = 'astra-operator.io/parked';
export const Parked = { kept: 'true', untilDeleted: 'delete-user' } as const;
/** On a user that the operator created: the namespace that asked for it. */
export const CREATED_IN_LABEL = 'astra-operator.io/created-in';
/** On a password: the `initialPassword.revision` that set it. */
export const REVISION_LABEL = 'astra-operator.io/revision';
/** Set and removed again, to learn who the operator is. */
export const PROBE_LABEL = 'astra-operator.io/probe';

export const isParked = (binding: Binding): boolean => labelOf(binding, PARKED_LABEL) !== undefined;

export const without = (labels: readonly Label[], ...names: string[]): Label[] =>
  labels.filter(({ name }) => !names.includes(name));

type LabelledPass = Pass<CommonSpec & { labels?: Record<string, string> }, { managedLabels?: string[] }>;

/** The labels that others set: not the spec's, present or past, and no passing label of the operator's. */
export const othersLabels = (pass: LabelledPass, labels: readonly Label[]): Label[] =>
  without(
    labels,
    PROBE_LABEL,
    PARKED_LABEL,
    ...Object.keys(pass.spec.labels ?? {}),
    ...(pass.status.managedLabels ?? []),
  );

export const wantedLabels = (pass: LabelledPass, labels: readonly Label[] = []): Label[] => [
  ...othersLabels(pass, labels),
  ...Object.entries(pass.spec.labels ?? {}).map(([name, value]) => ({ name, value })),
];

export function labelsDiffer(pass: LabelledPass, object: AstraObject): boolean {
  const wanted = wantedLabels(pass, object.labels);
  const isPresent = (label: Label) =>
    object.labels.some(({ name, value }) => name === label.name && value === label.value);
  return wanted.length !== object.labels.length || !wanted.every(isPresent);
}

/** Call it before a write too: should its reply be lost, the labels that it set must still be known as ours. */
export function noteLabels(pass: LabelledPass, when: 'writing' | 'written'): void {
  if (pass.isObserving) return;
  const earlier = when === 'writing' ? (pass.status.managedLabels ?? []) : [];
  const names = [...new Set([...earlier, ...Object.keys(pass.spec.labels ?? {})])].sort();
  pass.status.managedLabels = names.length > 0 ? names : undefined;
}
