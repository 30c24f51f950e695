import { Blocked } from '../../../reconcile/outcome.ts';
import { offerPassword } from '../../../credentials/password.ts';
import { hasRemoteCode, RemoteError } from '../../../remote/remote-error.ts';
import { nameOf } from '../api/inventory.ts';
import { type Credential, labelOf, type User } from '../api/model.ts';
import { Problem } from '../api/problem.ts';
import { CREDENTIALS } from '../api/wire.ts';
import type { UserFacts, UserSpec } from '../schemas/user.ts';
import { type AstraPass, clientOf } from '../session.ts';
import { REVISION_LABEL, without } from './labels.ts';
import { guardPrincipal } from '../rules/lock-out.ts';
import { users } from './writes.ts';

type UserPass = AstraPass<UserSpec, UserFacts>;
type Wanted = NonNullable<UserSpec['initialPassword']>;

const KEY_TYPE = 'passwordHash';
const base64 = (text: string): string => Buffer.from(text).toString('base64');

const settledRevision = ({ status }: UserPass, user: User): number | undefined =>
  status.initialPassword?.userID === user.id ? status.initialPassword.revision : undefined;

export const passwordIsPending = (pass: UserPass, user: User): boolean =>
  !pass.isObserving &&
  pass.spec.initialPassword !== undefined &&
  settledRevision(pass, user) !== pass.spec.initialPassword.revision;

export async function settlePassword(pass: UserPass, user: User): Promise<void> {
  const wanted = pass.spec.initialPassword;
  if (!wanted || !passwordIsPending(pass, user)) return;
  if (user.authProvider !== 'local') {
    throw new Blocked(
      'Rejected',
      `Only a local user has a password, and this one is ${user.authProvider}. Remove initialPassword.`,
    );
  }
  const credentials = await clientOf(pass).list(CREDENTIALS, { field: 'name', id: user.id });
  const existing = credentials.find(({ name, keyType }) => name === user.id && keyType === KEY_TYPE);
  if (!existing) await setPassword(pass, user, wanted);
  else if (asksForReset(pass, user, existing)) {
    await guardPrincipal(pass, await users(pass).read(user.id), 'reset the password of', () =>
      setPassword(pass, user, wanted, existing),
    );
  }
  pass.status.initialPassword = { userID: user.id, revision: wanted.revision };
}

/** The person may have chosen the present password, so only a new revision replaces it. */
function asksForReset(pass: UserPass, user: User, existing: Credential): boolean {
  const revision = pass.spec.initialPassword?.revision ?? 0;
  const setBy = Number(labelOf(existing, REVISION_LABEL));
  // With no status to go by, a lower revision is a restore of an older backup, not a request.
  return settledRevision(pass, user) === undefined ? revision > setBy : revision !== setBy;
}

async function setPassword(pass: UserPass, user: User, wanted: Wanted, existing?: Credential): Promise<void> {
  await offerPassword(pass, wanted, async (password) => {
    const draft = {
      name: user.id,
      keyType: KEY_TYPE,
      keyStore: { cleartext: base64(password), change: base64(String(wanted.mustChange)) },
      labels: [
        ...without(existing?.labels ?? [], REVISION_LABEL),
        { name: REVISION_LABEL, value: String(wanted.revision) },
      ],
    };
    try {
      if (existing) await clientOf(pass).replace(CREDENTIALS, { ...draft, id: existing.id });
      else await clientOf(pass).create(CREDENTIALS, draft);
    } catch (error) {
      if (!hasRemoteCode(error, Problem.credentialExists)) throw error;
      throw new RemoteError('Unavailable', 'Astra has a password for the user that it does not list yet.');
    }
  });
  pass.wrote({
    action: existing ? 'Reset' : 'Set',
    what: `the password of ${nameOf(user)}`,
    id: user.id,
    fields: ['initialPassword'],
  });
}
