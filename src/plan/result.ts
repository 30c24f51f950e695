import { keyOf } from '../kube/cluster.ts';
import { stringifyExactly } from '../remote/exact-json.ts';
import type { Person } from './people.ts';
import type { Declared } from './request.ts';

/** The most consequential first. `adopt` is a change of the owner label and nothing else. */
export const ACTIONS = ['delete', 'update', 'create', 'adopt'] as const;

export type Value = string | number | boolean | string[];

export interface FieldChange {
  field: string;
  before: Value | null;
  after: Value | null;
}

/** What would happen to an object of the remote system. */
export interface PlannedChange {
  action: (typeof ACTIONS)[number];
  kind: string;
  /** In Astra, the email or DN of the user or group that the object is or belongs to, as it will be. */
  name: string;
  /** A more exact word than `action`, such as `Revoked`. */
  verb?: string;
  /** The remote id; none for an object that is yet to be created. */
  id: string | null;
  /** `namespace/name` of the resource that owns it. */
  resource: string | null;
  fields: FieldChange[];
  effects: string[];
}

/** A difference from the base that no change of a remote object shows. */
export interface Edit {
  action: 'add' | 'edit' | 'remove';
  kind: string;
  resource: string;
  fields: FieldChange[];
  effects: string[];
}

/** Something to say of one resource. */
export interface Finding {
  kind: string;
  /** `namespace/name`. */
  resource: string;
  /** `file:line`; none for a resource that is being pruned. */
  source: string | null;
  reason: string;
  message: string;
}

export interface Plan {
  /** The system, as written in messages. */
  system: string;
  ownerID: string;
  people: Person[];
  changes: PlannedChange[];
  /** How many identities and grants would go, be disabled or be parked. */
  removals: number;
  edits: Edit[];
  /** Manifests of which the plan cannot say what they would do. */
  unplanned: Finding[];
  /** The connection resource, if there is no base to compare it with. */
  uncompared: string | null;
  /** Resources that would not become Ready, or could not be deleted. */
  problems: Finding[];
  /** Resources that would be Ready, with something to tell. */
  warnings: Finding[];
  /** What the plan could not see and has assumed. */
  notes: string[];
}

export const findingOn = ({ type, manifest, source }: Declared, reason: string, message: string): Finding => ({
  kind: type.kind,
  resource: keyOf(manifest.metadata),
  source: source ?? null,
  reason,
  message,
});

const asText = (value: unknown): string => (typeof value === 'string' ? value : stringifyExactly(value));

export function toValue(value: unknown): Value | null {
  if (value === undefined || value === null) return null;
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  return Array.isArray(value) ? value.map(asText) : asText(value);
}

/** The warning at a user that would be destroyed in an account with no recovery window. */
export const unrecoverable = (kind: string, { name, resource }: PlannedChange): Finding => ({
  kind,
  resource: resource ?? name,
  source: null,
  reason: 'NoRecoveryWindow',
  message: `A revert would not bring ${name} back as it was. Add recoveryWindow: 720h to the account first.`,
});
