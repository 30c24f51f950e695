import type { Kind } from '../reconcile/index.ts';
import { secretNameOf } from './fields.ts';
import type { Credential, CredentialSet, IssuedInput, Issuer } from './issuer.ts';
import { observeSet } from './observe.ts';
import { planSet } from './plan.ts';
import { recordOf } from './record.ts';

type IssuedKind = Kind<IssuedInput, CredentialSet>;

/** A kind that issues a credential, keeps it in a Secret and rotates it. Resources compete for the Secret. */
export function issuedKind<I extends IssuedInput, C extends Credential>(ofSystem: Issuer<I, C>): IssuedKind {
  // It gets back only its own inputs and credentials, so the shared code need not know their types.
  const issuer: Issuer = ofSystem;
  const { definition, subjects, refusal, pausedWith } = issuer;
  const empty: CredentialSet = { id: '', live: [], others: [], isSettled: true };
  return {
    definition,
    subjects,
    refusal,
    pausedWith,
    ownership: 'label',
    polled: true,
    externalName: (resource) => `${resource.metadata.namespace}/${secretNameOf(resource)}`,
    isOverdue: ({ status }) => Date.parse(status?.rotatesAt ?? '') <= Date.now(),
    observe: (io, freshness) => observeSet(issuer, io, freshness),
    plan: (input, set, goal) => planSet(issuer, input, set ?? empty, goal),
    matches(input, { secret }) {
      const record = recordOf(secret);
      return record?.revision === input.spec.revision && issuer.isFor?.(input, record.subject) === true;
    },
    successors: (input, { live }) => input.rivals().filter((rival) => issuer.suits?.(rival, input, live) ?? true),
  };
}
