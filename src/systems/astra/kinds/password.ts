import { offerPassword } from '../../../credentials/index.ts';
import type { Io } from '../../../reconcile/index.ts';
import { hasRemoteCode, RemoteError } from '../../../remote/remote-error.ts';
import { nameOf } from '../api/inventory.ts';
import { type Credential, labelOf, mayHaveProvider, type User } from '../api/model.ts';
import { Problem } from '../api/problem.ts';
import { CREDENTIALS } from '../api/wire.ts';
import { guardPrincipal } from '../rules/lock-out.ts';
import { checkReach } from '../rules/tenancy.ts';
import type { UserSpec } from '../schemas/user.ts';
import { type AstraCaller, clientOf } from '../session.ts';
import { REVISION_LABEL, without } from './labels.ts';
import { changeStep } from './steps.ts';
import type { ObservedUser, UserInput, UserPlan, UserStep } from './user-input.ts';

type Wanted = NonNullable<UserSpec['initialPassword']>;

const KEY_TYPE = 'passwordHash';
const base64 = (text: string): string => Buffer.from(text).toString('base64');

const settledRevision = ({ status }: UserInput, user: User): number | undefined =>
  status.initialPassword?.userID === user.id ? status.initialPassword.revision : undefined;

/** A reset takes access from one person and gives it to another, so a namespace that is refused gets none. */
export const passwordIsPending = (input: UserInput, user: User): boolean =>
  input.spec.initialPassword !== undefined &&
  settledRevision(input, user) !== input.spec.initialPassword.revision &&
  !input.isObserving &&
  user.owner === input.ownerLabel &&
  input.refusal() === undefined;

export async function readPassword(caller: AstraCaller, user: User): Promise<Credential | undefined> {
  const credentials = await clientOf(caller).list(CREDENTIALS, { field: 'name', id: user.id });
  return credentials.find(({ name, keyType }) => name === user.id && keyType === KEY_TYPE);
}

export function planPassword(input: UserInput, user: ObservedUser): UserPlan {
  const wanted = input.spec.initialPassword;
  if (!wanted || !passwordIsPending(input, user)) return {};
  if (!mayHaveProvider(user, 'local')) {
    const message = `Only a local user has a password, and this one is ${user.authProvider}. Remove initialPassword.`;
    return { blocked: { reason: 'Rejected', message } };
  }
  const step = setPassword(user, wanted);
  if (!user.password) return { steps: [step] };
  if (!asksForReset(input, user, user.password)) return { status: settled(user, wanted) };
  return { steps: [guardPrincipal(input, user, 'reset the password of', step)] };
}

const settled = (user: User, { revision }: Wanted) => ({ initialPassword: { userID: user.id, revision } });

/** The person may have chosen the present password, so only a new revision replaces it. */
function asksForReset(input: UserInput, user: User, existing: Credential): boolean {
  const revision = input.spec.initialPassword?.revision ?? 0;
  const setBy = Number(labelOf(existing, REVISION_LABEL));
  // With no status to go by, a lower revision is a restore of an older backup, not a request.
  const isNewer = revision > setBy && revision > Number(labelOf(user, REVISION_LABEL) ?? -1);
  return settledRevision(input, user) === undefined ? isNewer : revision !== setBy;
}

function setPassword(user: ObservedUser, wanted: Wanted): UserStep {
  const { password: existing, id } = user;
  const setBy = existing && labelOf(existing, REVISION_LABEL);
  const revision = { from: setBy === undefined ? undefined : Number(setBy), to: wanted.revision };
  return {
    effect: existing ? 'revoke' : 'grant',
    change: {
      action: existing ? 'Reset' : 'Set',
      what: `the password of ${nameOf(user)}`,
      id,
      fields: ['initialPassword'],
      values: { 'initialPassword.revision': revision },
    },
    guard: (io) => checkReach(io, user),
    async run(io) {
      let wasSet = false;
      await offerPassword(io, wanted, async (password) => (wasSet = await send(io, user, wanted, password)));
      return wasSet
        ? { status: settled(user, wanted) }
        : { change: { action: 'Probed', values: undefined }, next: noteRevision(io, user, wanted) };
    },
  };
}

const revisionLabel = ({ revision }: Wanted) => ({ name: REVISION_LABEL, value: String(revision) });

/** A password cannot be labelled without being changed. Unrecorded, the revision would reset it after a restore. */
function noteRevision(input: UserInput, user: User, wanted: Wanted): UserStep {
  const labels = [...without(user.labels, REVISION_LABEL), revisionLabel(wanted)];
  const step = changeStep(input, user, { labels }, { action: 'Updated', effect: 'neutral' });
  return { ...step, run: (io) => step.run(io).then(() => ({ status: settled(user, wanted) })) };
}

/** False when the user has this very password already. */
async function send(io: Io<UserInput>, { id, password: existing }: ObservedUser, wanted: Wanted, password: string) {
  const draft = {
    name: id,
    keyType: KEY_TYPE,
    keyStore: { cleartext: base64(password), change: base64(String(wanted.mustChange)) },
    labels: [...without(existing?.labels ?? [], REVISION_LABEL), revisionLabel(wanted)],
  };
  try {
    if (existing) await clientOf(io).replace(CREDENTIALS, { ...draft, id: existing.id });
    else await clientOf(io).create(CREDENTIALS, draft);
    return true;
  } catch (error) {
    if (hasRemoteCode(error, Problem.samePassword)) return false;
    if (!hasRemoteCode(error, Problem.credentialExists)) throw error;
    throw new RemoteError('Unavailable', 'Astra has a password for the user that it does not list yet.');
  }
}
