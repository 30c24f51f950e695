import type { Definition } from './definition.ts';

export const ADOPT = { adoptionPolicy: 'IfUnowned' } as const;
export const OBSERVE = { managementPolicy: 'Observe' } as const;

export interface Declared {
  /** Unset: no resource can hold the object, and a remark says why. */
  spec?: Record<string, unknown>;
  remarks?: string[];
}

/** A remote object for which `import` may print a manifest. */
export interface Candidate {
  definition: Definition;
  /** Such as `user ada`. */
  what: string;
  /** Distinct within its kind. */
  id: string;
  /** By which a resource finds it. Of two that share one, only the first can be declared. */
  externalName: string;
  /** Its owner label. Null for a kind that has no place for one. */
  owner: string | undefined | null;
  /** Settles who gets a resource name that several want: the lowest. */
  createdAt?: number;
  /** Fields that stay as they are when unset, and so may be left out if the schema refuses them. */
  optional?: string[];
  /** The spec with which a resource of this name changes nothing but ownership. */
  declare(resource: { namespace: string; name: string }): Declared;
}

export interface Candidates {
  candidates: Candidate[];
  /** What could not be read, and what `import` leaves alone. */
  remarks: string[];
}
