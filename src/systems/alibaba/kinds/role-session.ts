import { createHash } from 'node:crypto';
import { issuedKind, secretNameOf } from '../../../credentials/index.ts';
import { keyOf, timestamp } from '../../../kube/cluster.ts';
import { Blocked, type Connection, decodeSecret, type Outcome } from '../../../reconcile/index.ts';
import { hasRemoteCode, RemoteError } from '../../../remote/remote-error.ts';
import { conditionOf } from '../../../schema/conditions.ts';
import { isTerminating } from '../../../schema/resource.ts';
import { documentText } from '../api/document.ts';
import { NETWORK_DENIED } from '../api/errors.ts';
import type { AssumeRole } from '../api/sts.ts';
import { seconds } from '../schemas/common.ts';
import { AlibabaRole } from '../schemas/role.ts';
import { AlibabaRoleSession, type RoleSessionFacts, type RoleSessionSpec } from '../schemas/role-session.ts';
import { ACCOUNT_KEY, type AlibabaInput, sessionsOf } from '../session.ts';
import { fold, LIMIT_MISSING, nameOf } from './entity.ts';
import { isFound, notReady } from './key-record.ts';
import { refusalCode, refusedByNetwork } from './proof.ts';
import { roleRefusal } from './tenancy.ts';

type SessionInput = AlibabaInput<RoleSessionSpec, RoleSessionFacts>;

const LONGEST_POLICY = 2048;

const REMEDIES = new Map([
  ['NoPermission', "Let the role's trust policy name the operator, and allow the operator sts:AssumeRole on the role."],
  ['InvalidParameter.DurationSeconds', "Write a duration within the role's maxSessionDuration."],
]);

/** STS has no way to list a session or to end one, so the Secret's record is all that is known of it. */
export const roleSessionKind = issuedKind<SessionInput, { id: string }>({
  definition: AlibabaRoleSession,
  slots: Number.POSITIVE_INFINITY,
  list: async (_io, { record }) => ({ live: record ? [{ id: record.id }] : [] }),
  usedBy,

  async attempt(io, { id }, data) {
    const code = await refusalCode(io, id, data);
    if (code === NETWORK_DENIED) return refusedByNetwork('Allow it in that policy');
    return code === undefined ? 'works' : 'wrong';
  },

  refusal(input) {
    const arn = arnOf(input);
    return arn && roleRefusal(input, arn);
  },

  isFor(input, subject) {
    const request = requestOf(input);
    return request !== undefined && subjectOf(input, request) === subject;
  },

  isUnwanted(input, _session, record) {
    const request = requestOf(input);
    return !request || record?.subject !== subjectOf(input, request);
  },

  issue(input, _set, { store }) {
    const request = requestOf(input);
    if (!request) return notReady('AlibabaRole', input.spec.roleRef?.name, roleOf(input));
    const subject = subjectOf(input, request);
    return (
      missingLimit(input) ??
      oversized(request) ?? {
        change: { action: 'Issued', what: `a session of ${request.RoleArn}` },
        async run(io) {
          const askedAt = io.now;
          const session = await io.session
            .sts(io.urgency)
            .assumeRole(request)
            .catch((error: unknown) => Promise.reject(explain(input, error, request)));
          const { AccessKeyId: id, AccessKeySecret, SecurityToken, Expiration: expiration } = session;
          // STS may grant less than was asked. The floor keeps a skewed clock from causing a loop of renewals.
          const lifeMs = Math.min(
            seconds(io.spec.duration) * 1000,
            Math.max(Date.parse(expiration) - askedAt, 120_000),
          );
          const data = { accessKeyId: id, accessKeySecret: AccessKeySecret, securityToken: SecurityToken, expiration };
          return { created: id, next: store({ id, subject, data, renewAt: askedAt + lifeMs / 2 }) };
        },
      }
    );
  },

  keep(input, { secret, record }) {
    const expiresAt = Date.parse((secret && record && decodeSecret(secret).expiration) ?? '');
    return { status: { roleARN: arnOf(input), expiresAt: Number.isNaN(expiresAt) ? undefined : timestamp(expiresAt) } };
  },
});

const roleOf = (input: SessionInput) => input.spec.roleRef && input.get(AlibabaRole, input.spec.roleRef.name)?.resource;

const arnFor = ({ connection }: SessionInput, name: string) => `acs:ram::${connection.spec.accountID}:role/${name}`;

function arnOf(input: SessionInput): string | undefined {
  const role = roleOf(input);
  return role ? arnFor(input, nameOf(role)) : input.spec.roleARN;
}

/** It goes by the Secret's name, since the key in it changes with each renewal. */
function usedBy(input: SessionInput): Connection[] {
  input.dependsOn(ACCOUNT_KEY);
  const secret = keyOf({ namespace: input.namespace, name: input.status.secretName ?? secretNameOf(input.resource) });
  const connections = sessionsOf(input).map(({ connection }) => connection);
  return connections.filter(({ spec }) => keyOf(spec.credentialsSecretRef) === secret);
}

/** Undefined while the role is not there. It need not be in sync: renewal must not wait for a missing Allow. */
function requestOf(input: SessionInput): AssumeRole | undefined {
  const { spec, namespace, resource } = input;
  const [role, RoleArn] = [roleOf(input), arnOf(input)];
  // The operator's own role is protected, and so stays although its resource is being deleted.
  if (!RoleArn || (role && (!isFound(role) || (isTerminating(role) && usedBy(input).length === 0)))) return undefined;
  return {
    RoleArn,
    RoleSessionName: spec.sessionName ?? `${namespace}.${resource.metadata.name}`.slice(0, 64),
    DurationSeconds: seconds(spec.duration),
    Policy: spec.policy && documentText(spec.policy),
    ExternalId: spec.externalID,
  };
}

/** The role may be named by its ARN, and managed from any namespace. */
function missingLimit(input: SessionInput): Outcome | undefined {
  const arn = arnOf(input) ?? '';
  const name = arn.slice(arn.lastIndexOf('/') + 1);
  const roles = arn === arnFor(input, name) ? input.named(AlibabaRole, fold(name)) : [];
  // In one order, so that a restart does not change the message.
  for (const role of roles.toSorted((a, b) => (a.key < b.key ? -1 : 1))) {
    input.dependsOn(role.key);
    const limit = conditionOf(role.status, LIMIT_MISSING);
    if (role.isObserving || !isFound(role.resource) || limit?.status !== 'True') continue;
    const message = `AlibabaRole ${role.key} lacks one of its limits, so no session is issued. ${limit.message}`;
    return { reason: 'DependencyNotReady', message };
  }
  return undefined;
}

function oversized({ Policy = '' }: AssumeRole): Outcome | undefined {
  if (Policy.length <= LONGEST_POLICY) return undefined;
  const size = `${Policy.length} characters as JSON, and STS takes ${LONGEST_POLICY}`;
  return { reason: 'Rejected', message: `The policy has ${size}. Shorten it.` };
}

/** Changes with whatever calls for a new session, such as a narrower policy or a role that was made again. */
function subjectOf(input: SessionInput, request: AssumeRole): string {
  const terms = createHash('sha256').update(JSON.stringify([request, roleOf(input)?.status?.id]));
  return `${request.RoleArn} ${terms.digest('hex').slice(0, 16)}`;
}

function explain({ spec }: SessionInput, error: unknown, { RoleArn }: AssumeRole): unknown {
  if (hasRemoteCode(error, 'EntityNotExist.Role')) {
    return new Blocked('DependencyNotReady', `There is no role ${RoleArn}. Create it.`, { poll: !!spec.roleRef });
  }
  if (!hasRemoteCode(error, ...REMEDIES.keys())) return error;
  return new RemoteError(error.reason, `${REMEDIES.get(error.code ?? '')} ${error.message}`, error);
}
