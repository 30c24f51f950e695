import { createHash } from 'node:crypto';
import type { Issuer } from '../../../credentials/issuer.ts';
import { issuedKind } from '../../../credentials/kind.ts';
import { secretNameOf } from '../../../credentials/secret.ts';
import { Blocked } from '../../../reconcile/outcome.ts';
import { requirePermitted } from '../../../reconcile/ownership.ts';
import { isTerminating } from '../../../schema/resource.ts';
import { decodeSecret } from '../../../reconcile/secrets.ts';
import { hasRemoteCode, RemoteError } from '../../../remote/remote-error.ts';
import { keyOf, timestamp } from '../../../kube/cluster.ts';
import { documentText } from '../api/document.ts';
import type { AssumeRole } from '../api/sts.ts';
import { seconds } from '../schemas/common.ts';
import { AlibabaRole } from '../schemas/role.ts';
import { AlibabaRoleSession, type RoleSessionFacts, type RoleSessionSpec } from '../schemas/role-session.ts';
import { ACCOUNT_KEY, type AlibabaPass, sessionsOf } from '../session.ts';
import { nameOf } from './entity.ts';
import { tryCredentials } from './proof.ts';
import { roleRefusal } from './tenancy.ts';

type SessionPass = AlibabaPass<RoleSessionSpec, RoleSessionFacts>;

const LONGEST_POLICY = 2048;

const REMEDIES = new Map([
  ['NoPermission', "Let the role's trust policy name the operator, and allow the operator sts:AssumeRole on the role."],
  ['InvalidParameter.DurationSeconds', "Write a duration within the role's maxSessionDuration."],
]);

const roleOf = (pass: SessionPass) => pass.spec.roleRef && pass.get(AlibabaRole, pass.spec.roleRef.name);

function arnOf(pass: SessionPass): string | undefined {
  const role = roleOf(pass);
  return role ? `acs:ram::${pass.link.spec.accountID}:role/${nameOf(role)}` : pass.spec.roleARN;
}

/** It goes by the Secret's name, since the key in it changes with each renewal. */
function isInUse(pass: SessionPass): boolean {
  pass.dependsOn(ACCOUNT_KEY);
  const secret = keyOf({ namespace: pass.namespace, name: pass.status.secretName ?? secretNameOf(pass.resource) });
  return sessionsOf(pass).some(({ link }) => keyOf(link.spec.credentialsSecretRef) === secret);
}

/** Undefined while the role is not there. It need not be in sync: renewal must not wait for a missing policy. */
function requestOf(pass: SessionPass): AssumeRole | undefined {
  const { spec, namespace, resource } = pass;
  const [role, RoleArn] = [roleOf(pass), arnOf(pass)];
  const isFound = role?.status?.owned || (role?.spec.managementPolicy === 'Observe' && role.status?.id);
  // The operator's own role is protected, and so stays although its resource is being deleted.
  if (!RoleArn || (role && (!isFound || (isTerminating(role) && !isInUse(pass))))) return undefined;
  return {
    RoleArn,
    RoleSessionName: spec.sessionName ?? `${namespace}.${resource.metadata.name}`.slice(0, 64),
    DurationSeconds: seconds(spec.duration),
    Policy: spec.policy && documentText(spec.policy),
    ExternalId: spec.externalID,
  };
}

/** Changes with whatever calls for a new session, such as a narrower policy or a role that was made again. */
function subjectOf(pass: SessionPass, request: AssumeRole): string {
  const terms = createHash('sha256').update(JSON.stringify([request, roleOf(pass)?.status?.id]));
  return `${request.RoleArn} ${terms.digest('hex').slice(0, 16)}`;
}

function explain(pass: SessionPass, error: unknown, { RoleArn }: AssumeRole): unknown {
  if (hasRemoteCode(error, 'EntityNotExist.Role')) {
    return new Blocked('DependencyNotReady', `There is no role ${RoleArn}. Create it.`, { poll: !!pass.spec.roleRef });
  }
  if (!hasRemoteCode(error, ...REMEDIES.keys())) return error;
  return new RemoteError(error.reason, `${REMEDIES.get(error.code ?? '')} ${error.message}`, error);
}

const issuer: Issuer<SessionPass> = {
  slots: Number.POSITIVE_INFINITY,

  async live(pass, ledger) {
    const request = requestOf(pass);
    if (!ledger) return [];
    if (request && ledger.subject === subjectOf(pass, request)) return [{ id: ledger.id }];
    return isInUse(pass) ? [{ id: ledger.id, isUnwanted: true }] : [];
  },

  works: async (pass, { id }, data) => (await tryCredentials(pass, id, data)).arn !== undefined,

  async issue(pass) {
    // The role may have turned up since the pass began.
    requirePermitted(pass);
    const request = requestOf(pass);
    if (!request) {
      const state = roleOf(pass) ? 'is not ready. See its conditions' : 'does not exist. Create it';
      throw new Blocked('DependencyNotReady', `AlibabaRole ${pass.spec.roleRef?.name} ${state}.`);
    }
    if (request.Policy && request.Policy.length > LONGEST_POLICY) {
      const size = `${request.Policy.length} characters as JSON, and STS takes ${LONGEST_POLICY}`;
      throw new Blocked('Rejected', `The policy has ${size}. Shorten it.`);
    }
    const askedAt = Date.now();
    const session = await pass.session
      .sts(pass.urgency)
      .assumeRole(request)
      .catch((error: unknown) => {
        throw explain(pass, error, request);
      });
    const { AccessKeyId: id, AccessKeySecret, SecurityToken, Expiration } = session;
    pass.wrote({ action: 'Issued', what: `a session of ${request.RoleArn}`, id });
    // STS may grant less than was asked. The floor keeps a skewed clock from causing a loop of renewals.
    const lifeMs = Math.min(seconds(pass.spec.duration) * 1000, Math.max(Date.parse(Expiration) - askedAt, 120_000));
    return {
      id,
      subject: subjectOf(pass, request),
      data: { accessKeyId: id, accessKeySecret: AccessKeySecret, securityToken: SecurityToken, expiration: Expiration },
      renewAt: askedAt + lifeMs / 2,
    };
  },

  // STS has no way to end a session.
  revoke: () => Promise.resolve(),
  isInUse,
};

export const roleSessionKind = issuedKind(
  {
    definition: AlibabaRoleSession,
    claim: (resource) => `${resource.metadata.namespace}/${secretNameOf(resource)}`,

    refusal(pass) {
      const arn = arnOf(pass);
      return arn && roleRefusal(pass, arn);
    },

    conclude(pass, { secret }) {
      const expiresAt = Date.parse((secret && decodeSecret(secret).expiration) ?? '');
      pass.status.roleARN = arnOf(pass);
      pass.status.expiresAt = Number.isNaN(expiresAt) ? undefined : timestamp(expiresAt);
    },
  },
  issuer,
);
