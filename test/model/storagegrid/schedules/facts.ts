import { BUCKET, namesIn, OPERATOR_GROUP, STATEMENTS } from './cast.ts';

// The oracle's own reading of the rules. It uses nothing from the controllers or from their evaluator.

export const isDeny = (name: string) => STATEMENTS[name]?.Effect === 'Deny';
export const declaredBy = ({ spec }) => namesIn(spec.policy);
export const without = (names: string[], others: string[]) => names.filter((name) => !others.includes(name));

export function isValid(resource): boolean {
  const names = declaredBy(resource);
  const lacksConsent = resource.kind === BUCKET && names.includes('public') && !resource.spec.allowPublic;
  return !names.includes('invalid') && !lacksConsent;
}

/** Whether the operator has the calls on a bucket's policy. `supposed` has other statements for a bucket or group. */
export function canManage(world, bucket: string, supposed = {}): boolean {
  const statementsOf = (target) =>
    supposed[target] ?? world.objects().find(({ name }) => name === target)?.statements ?? [];
  const all = [bucket, OPERATOR_GROUP].flatMap(statementsOf);
  return all.includes('manage') && !all.includes('freeze');
}

/** The buckets that the operator could manage if the target had the first statements, and not with the second. */
export const bucketsLost = (world, target: string, before: string[], after: string[]) =>
  world
    .objects(BUCKET)
    .map(({ name }) => name)
    .filter((name) => canManage(world, name, { [target]: before }) && !canManage(world, name, { [target]: after }));
