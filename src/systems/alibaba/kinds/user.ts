import type { Kind, Plan } from '../../../reconcile/index.ts';
import { LoginProfile } from '../api/wire.ts';
import { AlibabaUser } from '../schemas/user.ts';
import { ramOf } from '../session.ts';
import { parseNote } from './entity.ts';
import { entityKind } from './entity-kind.ts';
import { droppedGrants, readGrants } from './grant.ts';
import { unmanagedKeys } from './key-record.ts';
import { asksForReset, loginSteps, removeLogin, type UserEntity, type UserInput, type UserStep } from './login.ts';
import { deleteDevice, handOverSeed, mfaSecretName, mfaSteps, unbind } from './mfa.ts';
import {
  isRecoverable,
  isRevivable,
  readDeclaredLogin,
  recordMayLag,
  resumeSteps,
  revivalRefusal,
  revive,
  suspend,
} from './recovery.ts';
import { type Access, readAccess, suspensionOf } from './suspension.ts';

const deleteKey = ({ id, name }: UserEntity, keyID: string): UserStep => ({
  effect: 'revoke',
  change: { action: 'Revoked', what: `key ${keyID} of ${name}`, id },
  run: (io) => ramOf(io).deleteKey(name, keyID),
});

const destroying = (steps: UserStep[]): UserStep[] => steps.map((step) => ({ ...step, destroys: true }));

/** RAM's own API may not show a login that is switched off. */
const loginIn = (access?: Access) => access?.login && LoginProfile.parse(access.login);

const revokes = (input: UserInput): boolean =>
  droppedGrants(input).length > 0 || input.spec.login?.enabled === false || asksForReset(input);

const base = entityKind<UserInput, UserEntity>({
  kind: 'User',
  definition: AlibabaUser,
  fields: ({ spec }) => [
    ['displayName', 'DisplayName', spec.displayName],
    ['email', 'Email', spec.email],
    ['mobilePhone', 'MobilePhone', spec.mobilePhone],
  ],

  async read(io, name) {
    const ram = ramOf(io);
    const user = await ram.getUser(name);
    if (!user) return undefined;
    const { UserId: id, UserName, Comments, DisplayName, Email, MobilePhone } = user;
    const entity: UserEntity = {
      kind: 'User',
      id,
      name: UserName,
      ...parseNote(Comments),
      fields: { DisplayName, Email, MobilePhone },
      grants: await readGrants(ram, { kind: 'User', name }),
      device: io.isTerminating || io.spec.mfa ? await ram.getMfaDevice(name) : undefined,
    };
    const isToBeKept = io.isTerminating && isRecoverable(io);
    if (entity.record === undefined && !isToBeKept) {
      const access = revokes(io) ? undefined : await readDeclaredLogin(io, entity);
      const login = loginIn(access) ?? (io.isTerminating || io.spec.login ? await ram.getLogin(name) : undefined);
      return { ...entity, access, login, keys: io.isObserving ? undefined : await ram.listKeys(name) };
    }
    const access = await readAccess(io, entity, isToBeKept);
    return { ...entity, access, login: loginIn(access), keys: access.keys, isSpare: isRevivable(io, entity) };
  },

  nameOfID: async (io, id) => (await ramOf(io).listUsers()).find(({ UserId }) => UserId === id)?.UserName,
  create: async (io, name, fields) => (await ramOf(io).createUser(name, fields)).UserId,

  keep(input, user) {
    const passwordRevision = input.status.passwordRevision ?? input.spec.login?.initialPassword?.revision;
    return {
      steps: [...resumeSteps(input, user), ...loginSteps(input, user), ...mfaSteps(input, user)],
      status: input.isObserving
        ? {}
        : { passwordRevision, mfaSecretName: mfaSecretName(input), unmanagedKeys: unmanagedKeys(input, user.keys) },
    };
  },

  empty: (_, user, grantRemovals) => [
    ...destroying((user.keys ?? []).map(({ AccessKeyId }) => deleteKey(user, AccessKeyId))),
    ...grantRemovals,
    ...destroying([...(user.login ? [removeLogin(user)] : []), ...(user.device ? [unbind(user)] : [])]),
  ],
  beforeDelete: deleteDevice,
});

export const userKind: Kind<UserInput, UserEntity> = {
  ...base,
  adoptionRefusal: revivalRefusal,
  revokes,

  plan(input, user, goal) {
    const suspension = user && suspensionOf(user);
    if (goal === 'present' && user && suspension?.isDeleted && !input.isObserving)
      return { steps: [revive(user, suspension.wasOn)] };
    const plan = base.plan(input, user, goal);
    if (goal === 'absent' && user?.access && isRecoverable(input))
      return { status: plan.status, ...suspend(input, user, user.access) };
    if (typeof goal === 'object') return relabelling(withSeed(plan, input, goal.transferTo), input, user);
    return isAdopting(input, user) ? relabelling(plan, input, user) : plan;
  },
};

/** The seed of the MFA device goes with the user. */
function withSeed(plan: Plan<UserInput>, input: UserInput, successor: UserInput): Plan<UserInput> {
  const steps = plan.steps?.map(
    (step): UserStep =>
      step.ends ? { ...step, run: (io) => handOverSeed(io, successor).then(() => step.run(io)) } : step,
  );
  const seed = successor.namespace === input.namespace && { mfaSecretName: mfaSecretName(input) };
  return { ...plan, steps, inherited: { ...plan.inherited, ...seed } };
}

const isAdopting = ({ isObserving, ownerLabel }: UserInput, user?: UserEntity): boolean =>
  !isObserving && user?.owner !== undefined && user.owner !== ownerLabel;

/** Whatever writes the owner label writes the record with it. */
const relabelling = (plan: Plan<UserInput>, input: UserInput, user?: UserEntity): Plan<UserInput> => ({
  ...plan,
  blocked: plan.blocked ?? recordMayLag(input, user),
});
