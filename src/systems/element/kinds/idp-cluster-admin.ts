import {
  type Effect,
  type Io,
  type Kind,
  OWNER_LABEL,
  type Outcome,
  type Plan,
  type RemoteObject,
  type Step,
} from '../../../reconcile/index.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import type { AdminUpdate } from '../api/client.ts';
import type { ClusterAdmin } from '../api/wire.ts';
import { type AdminFacts, type AdminSpec, ElementIdpClusterAdmin } from '../definitions.ts';
import { checkAnotherAdministrator, clientOf, type ElementInput, SIGN_IN, writeAndList } from './lock-out.ts';

type AdminInput = ElementInput<AdminSpec, AdminFacts>;
type AdminStep = Step<Io<AdminInput>>;

interface Admin extends ClusterAdmin, RemoteObject {
  /** Why it must keep `administrator`. Read only ahead of a write. */
  protection?: Outcome;
}

export const idpClusterAdmin: Kind<AdminInput, Admin> = {
  definition: ElementIdpClusterAdmin,
  ownership: 'label',
  polled: true,
  externalName: ({ spec }) => spec.username,
  subjects: () => [SIGN_IN],
  revokes: (input) =>
    input.status.endingSessions === true ||
    named(input, input.session.admins.items).some(
      (admin) => input.session.ownerLabelOf(admin) === input.ownerLabel && narrows(input, admin, input.spec.access),
    ),

  async observe(io, freshness) {
    const isOnRecord = ({ clusterAdminID }: ClusterAdmin) =>
      !io.status.owned || io.status.id === String(clusterAdminID);
    const found = await io.session.admins.find(clientOf(io), freshness, (all) => named(io, all), isOnRecord);
    const objects: Admin[] = [];
    for (const admin of found) {
      const id = String(admin.clusterAdminID);
      const isUnwanted = io.isTerminating || !io.spec.access.includes('administrator');
      const mayLose = isUnwanted && freshness.reread.includes(id);
      const protection = mayLose ? await checkAnotherAdministrator(io, admin) : undefined;
      const owner = io.session.ownerLabelOf(admin);
      objects.push({ ...admin, id, owner, createdAt: admin.clusterAdminID, protection });
    }
    return { objects: objects.sort((a, b) => Number(!a.owner) - Number(!b.owner)), isCopy: true };
  },

  plan(input, admin, goal) {
    if (!admin) return { steps: [create(input)] };
    if (goal === 'present') return planUpdate(input, admin);
    const last = goal === 'absent' ? remove(admin) : modify(input, admin, labelled(admin, goal.transferTo), 'neutral');
    // The last administrator stays, and so must at least lose what the spec has dropped.
    const narrowed = admin.protection ? narrowing(input, admin) : [];
    return { steps: [...narrowed, ...endOwedSessions(input, admin), { ...last, ends: true }] };
  },
};

const named = ({ spec }: AdminInput, admins: ClusterAdmin[]) => admins.filter((it) => it.username === spec.username);

/** `administrator` permits every method. `supportAdmin` is a shell on the nodes, which is more. */
const grants = (access: string[], level: string): boolean =>
  access.includes(level) || (access.includes('administrator') && level !== 'supportAdmin');

/** What Element stores when it is sent this access. */
const asStored = ({ status }: AdminInput, access: string[]): string[] =>
  status.impliedRead ? [...access, 'read'] : access;

const narrows = (input: AdminInput, admin: ClusterAdmin, access: string[]): boolean =>
  admin.access.some((level) => !grants(asStored(input, access), level));

function planUpdate(input: AdminInput, admin: Admin): Plan<AdminInput> {
  const access = [...new Set(input.spec.access)];
  const allowed = asStored(input, access);
  const differs = access.some((it) => !admin.access.includes(it)) || admin.access.some((it) => !allowed.includes(it));
  const isOurs = admin.owner === input.ownerLabel;
  const update = { ...(differs && { access }), ...(!isOurs && labelled(admin, input)) };
  const steps = [
    ...(isOurs || input.status.id === admin.id ? narrowing(input, admin) : []),
    ...endOwedSessions(input, admin),
    ...(differs || !isOurs ? [modify(input, admin, update, 'grant')] : []),
  ];
  return { steps, blocked: differs ? admin.protection : undefined };
}

/** Ends the access that the spec does not ask for, in a write that nothing else in the spec can hold up. */
function narrowing(input: AdminInput, admin: Admin): AdminStep[] {
  const kept = [...new Set(input.spec.access)].filter((level) => grants(admin.access, level));
  const access = admin.protection ? [...new Set([...kept, 'administrator'])] : kept;
  if (!narrows(input, admin, [...access, ...input.spec.access])) return [];
  const narrow = modify(input, admin, { access }, 'revoke');
  if (access.length > 0 || input.refusal() !== undefined) return [narrow];
  // Whether Element takes an empty list is not documented, so one is sent only when nothing else may be.
  const swap = modify(input, admin, { access: [...new Set(input.spec.access)] }, 'revoke');
  const run = (io: Io<AdminInput>) =>
    swap.run(io).catch(async (error: unknown) => {
      if (!(error instanceof RemoteError) || error.reason !== 'Rejected') throw error;
      return { ...(await narrow.run(io)), change: narrow.change };
    });
  return [{ ...swap, run }];
}

/** Element replaces attributes whole, so those of others are sent along. */
const labelled = ({ attributes }: Admin, { ownerLabel }: AdminInput) => ({
  attributes: { ...attributes, [OWNER_LABEL]: ownerLabel },
});

/** The admin as Element lists it after a write, and what that tells of the access that Element stores. */
function afterWrite(input: AdminInput, listed: ClusterAdmin[], id: number, sent: AdminUpdate) {
  // By name as well as by id, since Element may give a removed admin's id to the next.
  const after = named(input, listed).find(({ clusterAdminID }) => clusterAdminID === id);
  const impliedRead = (after?.access.includes('read') && !sent.access?.includes('read')) || undefined;
  return { after, status: after && sent.access ? { impliedRead } : {} };
}

function create({ spec: { username, access, acceptEula = false }, ownerLabel }: AdminInput): AdminStep {
  const admin = { username, access: [...new Set(access)], acceptEula, attributes: { [OWNER_LABEL]: ownerLabel } };
  return {
    effect: 'grant',
    change: { action: 'Created', what: `IdP admin ${username}`, values: { access: { to: admin.access } } },
    async run(io) {
      const { result: id, items } = await writeAndList(io, io.session.admins, (it) => it.addIdpClusterAdmin(admin));
      return { created: String(id), status: { ...afterWrite(io, items, id, admin).status, endingSessions: undefined } };
    },
  };
}

function modify(input: AdminInput, admin: Admin, update: AdminUpdate, effect: Effect): AdminStep {
  const wasOwed = input.status.endingSessions;
  const { clusterAdminID: id, username, access: before, owner } = admin;
  const values = {
    ...(update.access && { access: { from: before, to: update.access } }),
    ...(update.attributes && { owner: { from: owner, to: update.attributes[OWNER_LABEL] } }),
  };
  const loses = (after: string[]) => before.some((level) => !grants(after, level));
  const mayLose = update.access !== undefined && loses(update.access);
  // One plan may both narrow and widen, and the core tells steps apart by their change.
  const what = `${effect === 'revoke' ? 'the access of ' : ''}IdP admin ${username}`;
  return {
    effect,
    change: { action: 'Updated', what, id: admin.id, fields: Object.keys(values), values },
    // A session may keep the access that it began with, and after the write nothing else shows that there was more.
    intent: mayLose ? () => ({ endingSessions: true }) : undefined,
    async run(io) {
      const { items } = await writeAndList(io, io.session.admins, (it) => it.modifyClusterAdmin(id, update));
      const { after, status } = afterWrite(io, items, id, update);
      const isOwed = wasOwed || loses(after?.access ?? update.access ?? before);
      return { status: { ...status, endingSessions: isOwed || undefined } };
    },
  };
}

function endOwedSessions({ status }: AdminInput, { id, clusterAdminID, username }: Admin): AdminStep[] {
  const step: AdminStep = {
    effect: 'revoke',
    change: { action: 'SignedOut', what: `everyone who signed in as ${username}`, id, fields: ['sessions'] },
    async run(io) {
      await clientOf(io).deleteAuthSessionsByClusterAdmin(clusterAdminID);
      return { status: { endingSessions: undefined } };
    },
  };
  return status.endingSessions ? [step] : [];
}

const remove = (admin: Admin): AdminStep => ({
  effect: 'neutral',
  change: {
    action: 'Deleted',
    what: `IdP admin ${admin.username}`,
    id: admin.id,
    values: { access: { from: admin.access } },
  },
  guard: (io) => checkAnotherAdministrator(io, admin),
  async run(io) {
    await writeAndList(io, io.session.admins, (it) => it.removeClusterAdmin(admin.clusterAdminID));
  },
});
