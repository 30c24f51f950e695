import { KIND_LABEL } from '../../credentials/index.ts';
import { hasKubeStatus, SECRET, type Secret } from '../../kube/cluster.ts';
import {
  type Chore,
  decodeSecret,
  inTurn,
  mayBeReviving,
  OWNER_LABEL,
  parseOwnerLabel,
  purgeTime,
  type Step,
} from '../../reconcile/index.ts';
import { isTerminating } from '../../schema/resource.ts';
import type { User } from './api/wire.ts';
import { describe, type Entity, fold, parseNote } from './kinds/entity.ts';
import { describeGrant, readGrants, sendGrant } from './kinds/grant.ts';
import { takeFrom } from './kinds/holders.ts';
import { serialOf } from './kinds/mfa.ts';
import { guarded } from './kinds/protection.ts';
import { type Access, deleted, readAccess, suspensionOf, switchSteps, writeRecord } from './kinds/suspension.ts';
import { AlibabaUser } from './schemas/user.ts';
import { type AlibabaCaller, type AlibabaSession, ramOf, sessionsOf } from './session.ts';

// The account's part in `recoveryWindow`: it keeps deleted users without access, and destroys them when it is over.

function asDeleted({ connection }: AlibabaCaller, { UserId: id, UserName: name, Comments }: User): Entity | undefined {
  const user: Entity = { kind: 'User', id, name, ...parseNote(Comments), fields: {}, grants: [] };
  const isOurs = () => ['orphan', 'resource'].includes(connection.ownerOf(AlibabaUser, user.owner).is);
  return suspensionOf(user)?.isDeleted && isOurs() ? user : undefined;
}

const isDeclared = (caller: AlibabaCaller, { id, name, owner = '' }: Entity): boolean =>
  sessionsOf(caller).some(({ connection }) =>
    connection.named(AlibabaUser, fold(name)).some((resource) => {
      // Its status may say from earlier that it owns the user.
      if (resource.spec.managementPolicy === 'Observe') return false;
      const { namespace = '' } = resource.metadata;
      const tenant = connection.tenantOf(namespace);
      const mayRevive = parseOwnerLabel(owner).namespace === namespace || (tenant !== undefined && !tenant.limits);
      return (mayRevive || resource.status?.id === id) && mayBeReviving(resource, id);
    }),
  );

async function deleteSeed({ cluster }: AlibabaCaller, owner: string, serial: string): Promise<void> {
  const { namespace } = parseOwnerLabel(owner);
  try {
    const { items } = await cluster.list<Secret>(SECRET, { namespace, labelSelector: `${OWNER_LABEL}=${owner}` });
    for (const secret of items.filter(({ metadata }) => metadata.labels?.[KIND_LABEL] === AlibabaUser.type.kind)) {
      if (decodeSecret(secret).serialNumber === serial)
        await cluster.delete(SECRET, secret.metadata, { uid: secret.metadata.uid });
    }
  } catch (error) {
    if (!hasKubeStatus(error, 403)) throw error;
  }
}

function purge(user: Entity, { keys, login }: Access): Step<AlibabaCaller> {
  const { id, name, owner = '', grants } = user;
  const sideEffects = [
    ...keys.map((it) => `key ${it.AccessKeyId}`),
    ...(login ? ['the login'] : []),
    ...grants.map(describeGrant),
  ];
  return {
    effect: 'revoke',
    destroys: true,
    change: { action: 'Purged', what: describe(user), id, sideEffects },
    async run(caller) {
      const ram = ramOf(caller);
      for (const { AccessKeyId } of keys) await ram.deleteKey(name, AccessKeyId);
      await ram.deleteLogin(name);
      for (const grant of grants) await sendGrant(ram, { kind: 'User', name }, grant, 'remove');
      await ram.unbindMfaDevice(name);
      await ram.deleteMfaDevice(serialOf(caller, user));
      await deleteSeed(caller, owner, serialOf(caller, user));
      await ram.delete('User', name);
      caller.session.purged.add(id);
    },
  };
}

async function tend(caller: AlibabaCaller, name: string): Promise<Step<AlibabaCaller>[]> {
  const found = await ramOf(caller).getUser(name);
  const listed = found && asDeleted(caller, found);
  if (!listed || sessionsOf(caller).some(({ purged }) => purged.has(listed.id))) return [];
  const user = { ...listed, grants: await readGrants(ramOf(caller), { kind: 'User', name }) };
  const access = await readAccess(caller, user);
  if (isDeclared(caller, user)) return [];

  const { since, wasOn = [] } = suspensionOf(user) ?? {};
  const grants = access.grants.map((grant) => takeFrom({ kind: 'User', name }, grant));
  const steps = [...switchSteps(user, access, 'Inactive'), ...grants];
  const isOver = purgeTime(caller.connection, since ?? Number.NaN) <= caller.connection.time.earliest;
  if (steps.length === 0) return isOver ? guarded(user, [purge(user, access)]) : [];
  if (since === undefined) return guarded(user, steps);
  // Nothing is switched off before the window has started again, or a failure here would let the purge come early.
  const restart: Step<AlibabaCaller> = {
    effect: 'revoke',
    change: { action: 'Updated', what: `the start of the recovery window of ${name}`, id: user.id },
    run: () => writeRecord(caller, user, user.owner ?? '', deleted(caller, user.owner ?? '', wasOn)),
  };
  return guarded(user, [inTurn(restart, steps)]);
}

/** The first chore lists the users that the others are about. */
export function* purgeChores(session: AlibabaSession): Generator<Chore<AlibabaSession>> {
  const { spec, resource } = session.connection;
  if (spec.recoveryWindow === undefined) session.deleted = undefined;
  if (spec.recoveryWindow === undefined || isTerminating(resource)) return;
  yield {
    subjects: ['deleted users'],
    async plan(caller) {
      const users = await ramOf(caller).listUsers();
      session.deleted = users.flatMap((user) => asDeleted(caller, user) ?? []).map(({ id, name }) => ({ id, name }));
      return [];
    },
  };
  for (const { name } of session.deleted ?? []) {
    yield { subjects: [`${AlibabaUser.type.kind} ${fold(name)}`], plan: (caller) => tend(caller, name) };
  }
}
