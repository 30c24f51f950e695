import type { AccessRequest } from './match.ts';
import { quote } from './model.ts';
import { isAddress, isNumber } from './operators.ts';
import type { Caller } from './principal.ts';
import { ACTIONS, findConditionKey, GROUP_ONLY_ACTIONS, OBJECT_ACTIONS, spellingHint } from './vocabulary.ts';

export const USER_NAME = /^(root|(federated-)?user\/.+)$/;
export const GROUP_NAME = /^(federated-)?group\/.+$/;

/** A request as people write it, in `spec.expect` or on the command line. */
export interface RequestSpec {
  /** `anonymous`, `root`, `user/NAME` or `federated-user/NAME`. */
  user: string;
  /** The user's account. */
  account?: string;
  userUUID?: string;
  groups?: string[];
  action: string;
  bucket?: string;
  bucketOwner?: string;
  key?: string;
  objectExists?: boolean;
  context?: Record<string, string>;
}

export interface RequestDefaults {
  /** Of the user, and of the bucket's owner. */
  account: string;
  bucket?: string;
}

/** Requests that no client could send. An expectation about one would hold and prove nothing. */
export const requestProblems = (spec: RequestSpec, defaults: RequestDefaults): string[] =>
  [
    ...callerProblems(spec),
    operationProblem(spec, spec.bucket ?? defaults.bucket),
    ...Object.entries(spec.context ?? {}).map(([key, value]) => contextProblem(spec.action, key, value)),
  ].filter((problem) => problem !== undefined);

function callerProblems({ user, account, userUUID, groups = [] }: RequestSpec): string[] {
  if (user === 'anonymous') {
    return account || userUUID || groups.length > 0 ? ['an anonymous caller has no account, UUID or groups'] : [];
  }
  if (!USER_NAME.test(user)) return [`user ${quote(user)} must be anonymous, root, user/NAME or federated-user/NAME`];
  if (user === 'root' && groups.length > 0) return ['root belongs to no group'];
  return groups
    .filter((group) => !GROUP_NAME.test(group))
    .map((group) => `group ${quote(group)} must be group/NAME or federated-group/NAME`);
}

function operationProblem({ action, key, objectExists }: RequestSpec, bucket?: string): string | undefined {
  if (!ACTIONS.includes(action)) return `${quote(action)} is no StorageGRID action${spellingHint(action, ACTIONS)}`;
  if (!bucket && action !== 's3:ListAllMyBuckets') return `${action} needs a bucket`;
  if (bucket?.includes('/')) return `bucket ${quote(bucket)} must be a name alone; give the key apart`;
  if (OBJECT_ACTIONS.includes(action)) return key ? undefined : `${action} needs a key`;
  return key !== undefined || objectExists ? `${action} acts on a bucket, so it takes no key` : undefined;
}

function contextProblem(action: string, key: string, value: string): string | undefined {
  const known = findConditionKey(key);
  if (!known) return `unknown condition key ${quote(key)}`;
  if (key === 'aws:username') return 'aws:username comes from the user';
  if (ACTIONS.includes(action) && !known.actions.includes(action)) return `${action} does not carry ${quote(key)}`;
  if (known.type === 'address' && !isAddress(value)) return `${key} must be an IP address, not ${quote(value)}`;
  return known.type === 'number' && !isNumber(value) ? `${key} must be a number, not ${quote(value)}` : undefined;
}

export function contextOf(caller: Caller | undefined, given: Record<string, string> = {}): Map<string, string> {
  const context = new Map(Object.entries(given));
  if (caller) context.set('aws:username', caller.user.slice(caller.user.indexOf('/') + 1));
  return context;
}

export function toRequest(spec: RequestSpec, defaults: RequestDefaults): AccessRequest {
  const { user, account = defaults.account, userUUID: uuid, groups = [], action, key, objectExists } = spec;
  const caller = user === 'anonymous' ? undefined : { account, user, uuid, groups };
  // Making and listing buckets happens in the caller's own account.
  const bucketOwner = GROUP_ONLY_ACTIONS.includes(action) ? account : (spec.bucketOwner ?? defaults.account);
  const bucket = action === 's3:ListAllMyBuckets' ? '' : (spec.bucket ?? defaults.bucket ?? '');
  return { caller, action, bucket, bucketOwner, key, objectExists, context: contextOf(caller, spec.context) };
}

export function describeRequest({ user, account, action, bucket, key }: RequestSpec): string {
  const place = [bucket, key].filter((part) => part !== undefined).join('/');
  return `${action}${place && ` on ${quote(place)}`} by ${user}${account ? ` of ${account}` : ''}`;
}
