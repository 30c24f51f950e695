import type { Input } from '../../../reconcile/index.ts';
import type { CommonSpec } from '../../../schema/resource.ts';
import { type AstraObject, type Binding, type Label, labelOf } from '../api/model.ts';

// Names and values here are stored formats.

/** On a binding that only keeps its user from being deleted. It has no owner label. */
export const PARKED_LABEL = 'astra-operator.io/parked';
export const Parked = { kept: 'true', untilDeleted: 'delete-user' } as const;
/** On a user that the operator created: the namespace that asked for it. */
export const CREATED_IN_LABEL = 'astra-operator.io/created-in';
/** On a password: the `initialPassword.revision` that set it. On a user: one that found it already set. */
export const REVISION_LABEL = 'astra-operator.io/revision';
/** On a binding: its `expiresAt`, for `access` and `plan` to show. The spec alone decides. */
export const EXPIRES_AT_LABEL = 'astra-operator.io/expires-at';
/** On a deleted object: the owner label of the resource that was deleted. */
export const DELETED_FROM_LABEL = 'astra-operator.io/deleted-from';
/** On a deleted user, or a binding that is parked until its user goes: since when the user has had no access. */
export const DELETED_AT_LABEL = 'astra-operator.io/deleted-at';
/** On a deleted user, for `access` to show: the end of the window as it was then. The AstraAccount alone decides. */
export const PURGE_AT_LABEL = 'astra-operator.io/purge-at';
/** On a revived user, until its bindings are those that git declares. */
export const REVIVING_LABEL = 'astra-operator.io/reviving';
/** Set and removed again, to learn who the operator is. */
export const PROBE_LABEL = 'astra-operator.io/probe';

export const isParked = (binding: Binding): boolean => labelOf(binding, PARKED_LABEL) !== undefined;

export const isDeleted = (object: AstraObject): boolean => labelOf(object, DELETED_FROM_LABEL) !== undefined;

/** A time as `20270131T000000Z`, rounded up: Astra may allow only what a Kubernetes label can hold. */
export const stampOf = (time: number): string =>
  new Date(Math.ceil(time / 1000) * 1000).toISOString().replace(/[-:]|\.000/g, '');

/** NaN unless `stampOf` could have made it. */
export function timeIn(stamp = ''): number {
  const time = Date.parse(stamp.replace(/^(\d{4})(\d\d)(\d\dT\d\d)(\d\d)(\d\dZ)$/, '$1-$2-$3:$4:$5'));
  return !Number.isNaN(time) && stampOf(time) === stamp ? time : Number.NaN;
}

export const without = (labels: readonly Label[], ...names: string[]): Label[] =>
  labels.filter(({ name }) => !names.includes(name));

type LabelledInput = Input<
  CommonSpec & { labels?: Record<string, string>; expiresAt?: string },
  { managedLabels?: string[] }
>;

/** The labels that others set: not the spec's, present or past, and no passing label of the operator's. */
export const othersLabels = ({ spec, status }: LabelledInput, labels: readonly Label[]): Label[] =>
  without(
    labels,
    PROBE_LABEL,
    PARKED_LABEL,
    EXPIRES_AT_LABEL,
    DELETED_AT_LABEL,
    DELETED_FROM_LABEL,
    PURGE_AT_LABEL,
    REVIVING_LABEL,
    ...Object.keys(spec.labels ?? {}),
    ...(status.managedLabels ?? []),
  );

export function wantedLabels(input: LabelledInput, labels: readonly Label[] = []): Label[] {
  const { spec, isObserving } = input;
  const expiry = isObserving
    ? labels.find(({ name }) => name === EXPIRES_AT_LABEL)?.value
    : spec.expiresAt && stampOf(Date.parse(spec.expiresAt));
  return [
    ...othersLabels(input, labels),
    ...Object.entries(spec.labels ?? {}).map(([name, value]) => ({ name, value })),
    ...(expiry === undefined ? [] : [{ name: EXPIRES_AT_LABEL, value: expiry }]),
  ];
}

/** Empty when the object has the labels that it should. */
export function labelChanges(input: LabelledInput, { labels }: AstraObject): { labels?: Label[] } {
  const wanted = wantedLabels(input, labels);
  const isPresent = (label: Label) => labels.some(({ name, value }) => name === label.name && value === label.value);
  return wanted.length === labels.length && wanted.every(isPresent) ? {} : { labels: wanted };
}

/** A name stays on record until the object is seen without it: the reply to a write may be lost. */
export function labelFacts(input: LabelledInput, object?: AstraObject): { managedLabels?: string[] } {
  if (input.isObserving) return {};
  const lingering = input.status.managedLabels?.filter((name) => !object || labelOf(object, name) !== undefined);
  const names = [...new Set([...(lingering ?? []), ...Object.keys(input.spec.labels ?? {})])].sort();
  return { managedLabels: names.length > 0 ? names : undefined };
}
