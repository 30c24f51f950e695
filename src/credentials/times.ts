import { milliseconds } from '../schema/duration.ts';
import type { IssuedSpec } from './fields.ts';
import type { CredentialRecord } from './record.ts';

const DEFAULT_OVERLAP = '1h';

/** 0 once the revision has changed, and infinite when nothing schedules a rotation. */
export function rotatesAt(spec: IssuedSpec, record: CredentialRecord): number {
  if (record.revision !== spec.revision) return 0;
  if (record.renewAt) return Date.parse(record.renewAt);
  const every = spec.rotation?.every;
  return every ? Date.parse(record.issuedAt) + milliseconds(every) : Number.POSITIVE_INFINITY;
}

/** Until when a credential that the Secret does not hold may live; 0 for one whose value was lost. */
export function retiresAt(spec: IssuedSpec, record: CredentialRecord | undefined, id: string): number {
  const since = record?.retiring.find((it) => it.id === id)?.since;
  if (!since) return 0;
  const { overlap, every = DEFAULT_OVERLAP } = spec.rotation ?? {};
  const overlapMs = overlap ? milliseconds(overlap) : Math.min(milliseconds(DEFAULT_OVERLAP), milliseconds(every));
  return Date.parse(since) + overlapMs;
}
