import { SIMULATED_ACCOUNT_ID } from '../../../../src/systems/storagegrid/simulator/simulator.ts';

// The pools are small, so that resources often meet on one bucket or group.

export const BUCKET = 'StorageGridBucketPolicy';
export const GROUP = 'StorageGridGroupPolicy';
export const LAG_MS = 8000;

export const NAMES = { [BUCKET]: ['p1', 'p2', 'p3'], [GROUP]: ['g1', 'g2'] };
/** The last of each does not exist at first. */
export const BUCKETS = ['docs', 'logs', 'later'];
export const GROUPS = ['group/staff', 'group/ops', 'group/later'];
export const OPERATOR_GROUP = 'group/ops';

const user = (name) => ({ AWS: `arn:aws:iam::${SIMULATED_ACCOUNT_ID}:user/${name}` });

/** Each has an action of its own, by which it is known however the grid spells it. A group's has no principal. */
export const STATEMENTS = {
  read: { Effect: 'Allow', Principal: { AWS: SIMULATED_ACCOUNT_ID }, Action: 's3:GetObject' },
  write: { Effect: 'Allow', Principal: user('ann'), Action: 's3:PutObject' },
  public: { Effect: 'Allow', Principal: '*', Action: 's3:ListBucket' },
  manage: { Effect: 'Allow', Principal: user('operator'), Action: 's3:*BucketPolicy' },
  invalid: { Effect: 'Allow', Principal: user('ann'), Action: 's3:GetObjectAcl', Resource: 'no ARN' },
  keep: { Effect: 'Deny', Principal: '*', Action: 's3:DeleteObject' },
  freeze: { Effect: 'Deny', Principal: '*', Action: 's3:PutBucketPolicy' },
};

/** The policy with the named statements, for a bucket or a group. */
export function policyOf(target: string, names: string[]) {
  const isGroup = target.includes('/');
  const Resource = isGroup ? ['arn:aws:s3:::*'] : [`arn:aws:s3:::${target}`, `arn:aws:s3:::${target}/*`];
  const statementOf = ({ Principal, ...rest }) => ({ Resource, ...rest, ...(isGroup ? {} : { Principal }) });
  return names.length > 0 ? { Statement: names.map((name) => statementOf(STATEMENTS[name])) } : undefined;
}

const NAME_BY_ACTION = Object.fromEntries(Object.entries(STATEMENTS).map(([name, { Action }]) => [Action, name]));

/** The reverse of `policyOf`. */
export function namesIn(policy): string[] {
  const actions = [policy?.Statement ?? []].flat().flatMap(({ Action }) => Action);
  return [...new Set(actions.map((action) => NAME_BY_ACTION[action] ?? action))].sort();
}

/** What the tenant holds before the operator first runs. Returns the operator's user. */
export function populate(grid) {
  grid.setBucket('docs');
  grid.setBucket('logs', policyOf('logs', ['read', 'keep']));
  grid.addGroup('group/staff', { policies: { management: { manageOwnS3Credentials: true } } });
  const s3 = policyOf(OPERATOR_GROUP, ['manage']);
  grid.addGroup(OPERATOR_GROUP, { policies: { management: { rootAccess: true }, s3 } });
  return grid.addUser('user/operator', { memberOf: [OPERATOR_GROUP] });
}
