import { type AccessRequest, type AttachedPolicy, applies, statementsInForce } from './match.ts';
import { OVERWRITING_ACTIONS, POLICY_ACTIONS } from './vocabulary.ts';

const OVERWRITE = 's3:PutOverwriteObject';

export interface Verdict {
  allowed: boolean;
  /** The deciding statement or rule, in words. */
  because: string;
}

export interface GridSettings {
  preventClientModification?: boolean;
}

const allow = (because: string): Verdict => ({ allowed: true, because });
const deny = (because: string): Verdict => ({ allowed: false, because });

/** Decides a request by StorageGRID's documented rules, under these policies and no others. */
export function evaluate(request: AccessRequest, policies: AttachedPolicy[], grid: GridSettings = {}): Verdict {
  if (request.action === OVERWRITE) {
    return overwriteRefusal(request, policies, grid) ?? allow('overwriting is allowed unless a statement denies it');
  }
  const verdict = decide(request, policies);
  const overwrites = request.objectExists === true && OVERWRITING_ACTIONS.includes(request.action);
  return (verdict.allowed && overwrites && overwriteRefusal(request, policies, grid)) || verdict;
}

function decide(request: AccessRequest, policies: AttachedPolicy[]): Verdict {
  const inOwningAccount = request.caller?.account === request.bucketOwner;
  const isOwner = inOwningAccount && request.caller?.user === 'root';
  const isPolicyCall = POLICY_ACTIONS.includes(request.action);
  if (isOwner && isPolicyCall) return allow("the owner's root always keeps the calls on a bucket's policy");

  const denial = firstApplying('Deny', request, policies);
  if (denial) return deny(`${denial} denies it`);
  if (isOwner) return allow("the owner's root needs no Allow");

  const grant = firstApplying('Allow', request, policies);
  if (!grant) return deny('no statement allows it');
  if (isPolicyCall && !inOwningAccount)
    return deny(`${grant} allows it, but outside the owning account it answers 405`);
  return allow(`${grant} allows it`);
}

function overwriteRefusal(request: AccessRequest, policies: AttachedPolicy[], grid: GridSettings): Verdict | undefined {
  if (grid.preventClientModification) return deny('the grid setting "Prevent client modification" forbids overwriting');
  const denial = firstApplying('Deny', { ...request, action: OVERWRITE }, policies);
  return denial === undefined ? undefined : deny(`${denial} denies ${OVERWRITE}`);
}

const firstApplying = (effect: 'Allow' | 'Deny', request: AccessRequest, policies: AttachedPolicy[]) =>
  statementsInForce(policies, request).find(
    ({ statement }) => statement.effect === effect && applies(statement, request),
  )?.name;
