import { evaluate } from '../systems/storagegrid/policy/evaluate.ts';
import { lockOut, lockOutOfEveryBucket } from '../systems/storagegrid/policy/lock-out.ts';
import type { AttachedPolicy } from '../systems/storagegrid/policy/match.ts';
import { targetName } from '../systems/storagegrid/policy/model.ts';
import {
  describeRequest,
  type RequestSpec,
  requestProblems,
  toRequest,
} from '../systems/storagegrid/policy/request.ts';
import { refusals, review } from '../systems/storagegrid/policy/review.ts';
import { accountID, bucketName, userUUID } from '../systems/storagegrid/schemas/common.ts';
import { print } from './output/print.ts';
import { counted, plain } from './output/text.ts';
import { checkedOption, type InputOptions, pair, readSubjects, type Subject } from './storagegrid-input.ts';
import { UserError } from './user-error.ts';

interface RequestOptions {
  action?: string;
  user?: string;
  group?: string[];
  userAccount?: string;
  userUuid?: string;
  bucket?: string;
  bucketOwner?: string;
  key?: string;
  objectExists?: true;
  context?: string[];
  preventClientModification?: true;
}

export type CheckOptions = InputOptions & RequestOptions;

interface Finding {
  subject: Subject;
  attached?: AttachedPolicy;
  errors: string[];
  warnings: string[];
}

const EXIT_DENIED = 2;

export async function check(options: CheckOptions): Promise<void> {
  const request = requestOf(options);
  const findings = (await readSubjects(options)).map(examine);
  refuseRivals(findings);
  await print(findings.flatMap(linesOf).map(plain).join('\n'));

  const failed = findings.filter(({ errors }) => errors.length > 0).length;
  if (failed > 0) throw new UserError(`${failed} of ${findings.length} would not be written.`);
  if (!request) return;
  const { allowed, because } = decide(request, findings, options);
  await print(`\n${plain(`${allowed ? 'Allowed' : 'Denied'}: ${describeRequest(request)}`)}\n  ${plain(because)}`);
  if (!allowed) process.exitCode = EXIT_DENIED;
}

function requestOf(options: RequestOptions): RequestSpec | undefined {
  const { action, user, group: groups, userAccount: account, userUuid: userUUID } = options;
  const { bucket, bucketOwner, key, objectExists, context, preventClientModification } = options;
  const details = { groups, account, userUUID, bucket, bucketOwner, key, objectExists };
  if (action === undefined || user === undefined) {
    const given = [action, user, context, preventClientModification, ...Object.values(details)];
    if (given.every((value) => value === undefined)) return undefined;
    throw new UserError('a request needs both --action and --user.');
  }
  checkRequestOptions(options);
  const entries = (context ?? []).map((text) => pair('--context', 'KEY=VALUE', text));
  return { action, user, ...details, context: Object.fromEntries(entries) };
}

function checkRequestOptions({ userAccount, bucketOwner, userUuid, bucket }: RequestOptions): void {
  checkedOption('--user-account', accountID, userAccount);
  checkedOption('--bucket-owner', accountID, bucketOwner);
  checkedOption('--user-uuid', userUUID, userUuid);
  checkedOption('--bucket', bucketName, bucket);
}

function examine(subject: Subject): Finding {
  const result = review(subject.declaration, subject.setting);
  const { attached, exposed } = result;
  // A bare policy has nowhere to give its consent.
  const unconsented = subject.source === undefined ? exposed : [];
  const errors = refusals(result).filter((message) => !unconsented.includes(message));
  const reason = attached && denialToOperator(subject, attached);
  if (reason) errors.push(`it would lock the operator out: ${reason}`);
  return { subject, attached, errors, warnings: [...unconsented, ...result.warnings] };
}

/** Whether the write takes away the operator's only Allow depends on what the grid holds, so it is not asked here. */
function denialToOperator({ operator, isObserved }: Subject, attached: AttachedPolicy): string | undefined {
  if (!operator || isObserved) return undefined;
  const { type, name } = attached.target;
  if (type === 'group') return lockOutOfEveryBucket(operator, [attached]);
  return lockOut(operator, name, { before: [], after: [attached] });
}

const placeOf = ({ setting }: Subject): string => `${setting.account} ${targetName(setting.target)}`;

function refuseRivals(findings: Finding[]): void {
  const first = new Map<string, Subject>();
  for (const { subject, errors } of findings.filter((finding) => !finding.subject.isObserved)) {
    const key = placeOf(subject);
    const rival = first.get(key);
    if (rival) errors.push(`${rival.name} already gives ${targetName(subject.setting.target)} a policy`);
    else first.set(key, subject);
  }
}

function linesOf({ subject, errors, warnings }: Finding): string[] {
  const { allowed = [], denied = [] } = subject.declaration.expect ?? {};
  const tests = allowed.length + denied.length;
  const verdict = `ok${tests > 0 ? `, ${counted(tests, 'expectation')} met` : ''}`;
  const failure = `failed${subject.source ? ` (${subject.source})` : ''}`;
  return [
    `${subject.name}: ${errors.length > 0 ? failure : verdict}`,
    ...errors.map((error) => `  error: ${error}`),
    ...warnings.map((warning) => `  warning: ${warning}`),
  ];
}

function decide(request: RequestSpec, findings: Finding[], grid: RequestOptions) {
  // A bucket or group has one policy: the one that would be written, before any that is only observed.
  const managed = new Set(findings.flatMap(({ subject }) => (subject.isObserved ? [] : placeOf(subject))));
  const policies = findings
    .filter(({ subject }) => !subject.isObserved || !managed.has(placeOf(subject)))
    .flatMap(({ attached }) => attached ?? []);
  const [account, another] = new Set(policies.map((policy) => policy.account));
  if (account === undefined || another !== undefined) {
    throw new UserError("the policies are of several accounts. To decide a request, give one account's alone.");
  }
  const problems = requestProblems(request, { account });
  if (problems.length > 0) throw new UserError(`the request is not possible: ${problems.join('; ')}.`);
  return evaluate(toRequest(request, { account }), policies, grid);
}
