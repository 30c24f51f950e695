import type { Kind, RemoteObject } from '../../../reconcile/kind.ts';
import { OWNER_LABEL } from '../../../reconcile/owner-label.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import type { AdminUpdate } from '../api/client.ts';
import type { ClusterAdmin } from '../api/wire.ts';
import { type AdminFacts, type AdminSpec, ElementIdpClusterAdmin } from '../definitions.ts';
import {
  clientOf,
  type ElementPass,
  isLastAdministrator,
  requireAnotherAdministrator,
  SIGN_IN,
  wrote,
} from './lock-out.ts';

type AdminPass = ElementPass<AdminSpec, AdminFacts>;
type Admin = ClusterAdmin & RemoteObject;

/** `administrator` permits every method. `supportAdmin` is a shell on the nodes, which is more. */
const grants = (access: string[], level: string): boolean =>
  access.includes(level) || (access.includes('administrator') && level !== 'supportAdmin');

const narrows = (from: string[], to: string[]): boolean => from.some((level) => !grants(to, level));

/** What Element stores when it is sent this access. */
const asStored = ({ status }: AdminPass, access: string[]): string[] =>
  status.impliedRead ? [...access, 'read'] : access;

function differs(pass: AdminPass, { access }: ClusterAdmin): boolean {
  const allowed = asStored(pass, pass.spec.access);
  return pass.spec.access.some((level) => !access.includes(level)) || access.some((level) => !allowed.includes(level));
}

const named = ({ spec }: AdminPass, admins: ClusterAdmin[]) =>
  admins.filter(({ username }) => username === spec.username);

const toRemote = ({ session }: AdminPass, admin: ClusterAdmin): Admin => ({
  ...admin,
  id: String(admin.clusterAdminID),
  owner: session.markOf(admin),
  createdAt: admin.clusterAdminID,
});

/** By name as well as by id, since Element may give a removed admin's id to the next. */
function withID(pass: AdminPass, admins: ClusterAdmin[], id: number): Admin | undefined {
  const admin = named(pass, admins).find(({ clusterAdminID }) => clusterAdminID === id);
  return admin && toRemote(pass, admin);
}

/** Runs a write that gives the admin's id, and returns the admin as Element then has it. */
async function write(pass: AdminPass, sent: AdminUpdate, call: () => Promise<number>): Promise<Admin> {
  const { result: id, items } = await pass.session.admins.change(clientOf(pass), call);
  const admin = withID(pass, items, id);
  if (!admin) throw new RemoteError('Unavailable', `Element accepted ${pass.spec.username} but does not list it.`);
  if (sent.access)
    pass.status.impliedRead = (admin.access.includes('read') && !sent.access.includes('read')) || undefined;
  return admin;
}

const subject = ({ spec }: AdminPass, id: number) => ({ what: `IdP admin ${spec.username}`, id: String(id) });

function modify(pass: AdminPass, { clusterAdminID: id }: Admin, update: AdminUpdate): Promise<Admin> {
  return write(pass, update, async () => {
    await clientOf(pass).modifyClusterAdmin(id, update);
    const fields = [...(update.access ? ['access'] : []), ...(update.attributes ? ['owner'] : [])];
    wrote(pass, { action: 'Updated', ...subject(pass, id), fields });
    return id;
  });
}

/** Element replaces attributes whole, so those of others are sent along. */
const marked = ({ attributes }: Admin, mark: string) => ({ attributes: { ...attributes, [OWNER_LABEL]: mark } });

async function endOwedSessions(pass: AdminPass, { clusterAdminID: id, username }: Admin): Promise<void> {
  if (!pass.status.endingSessions) return;
  await clientOf(pass).deleteAuthSessionsByClusterAdmin(id);
  pass.status.endingSessions = undefined;
  pass.wrote({ action: 'SignedOut', what: `everyone who signed in as ${username}`, id: String(id) });
}

/** A session may keep the access that it began with, so narrowing is done only when the sessions have ended. */
async function setAccess(pass: AdminPass, admin: Admin, update: AdminUpdate & { access: string[] }): Promise<Admin> {
  if (!update.access.includes('administrator')) await requireAnotherAdministrator(pass, admin);
  const wasOwed = pass.status.endingSessions;
  if (narrows(admin.access, asStored(pass, update.access))) {
    // After the write, nothing else would show that there was more access before it.
    pass.status.endingSessions = true;
    await pass.saveStatus();
  }
  const updated = await modify(pass, admin, update).catch((error: unknown) => {
    if (error instanceof RemoteError && error.reason === 'Rejected') pass.status.endingSessions = wasOwed;
    throw error;
  });
  pass.status.endingSessions = wasOwed || narrows(admin.access, updated.access) || undefined;
  return updated;
}

export const idpClusterAdmin: Kind<AdminPass, Admin> = {
  definition: ElementIdpClusterAdmin,
  polled: true,
  claim: ({ spec }) => spec.username,
  locks: () => [SIGN_IN],

  revokes: (pass) =>
    pass.status.endingSessions === true ||
    named(pass, pass.session.admins.items).some(
      (admin) => pass.session.markOf(admin) === pass.mark && narrows(admin.access, asStored(pass, pass.spec.access)),
    ),

  async find(pass) {
    const admins = await pass.session.admins.find(clientOf(pass), (all) => named(pass, all));
    return admins.map((admin) => toRemote(pass, admin)).sort((a, b) => Number(!a.owner) - Number(!b.owner));
  },

  read: async (pass, admin) => withID(pass, await pass.session.admins.fresh(clientOf(pass)), admin.clusterAdminID),

  diff: (pass, admin) => [
    ...(differs(pass, admin) ? ['access'] : []),
    ...(pass.status.endingSessions ? ['sessions'] : []),
  ],

  create(pass) {
    const { username, access, acceptEula = false } = pass.spec;
    const admin = { username, access: [...new Set(access)], acceptEula, attributes: { [OWNER_LABEL]: pass.mark } };
    pass.status.endingSessions = undefined;
    return write(pass, admin, async () => {
      const id = await clientOf(pass).addIdpClusterAdmin(admin);
      wrote(pass, { action: 'Created', ...subject(pass, id) });
      return id;
    });
  },

  async update(pass, admin) {
    const mark = admin.owner === pass.mark ? undefined : marked(admin, pass.mark);
    let updated = admin;
    if (differs(pass, admin))
      updated = await setAccess(pass, admin, { access: [...new Set(pass.spec.access)], ...mark });
    else if (mark) updated = await modify(pass, admin, mark);
    await endOwedSessions(pass, admin);
    return updated;
  },

  async narrow(pass, admin) {
    const access = [...new Set(pass.spec.access)].filter((level) => grants(admin.access, level));
    if (!access.includes('administrator') && (await isLastAdministrator(pass, admin))) access.push('administrator');
    if (narrows(admin.access, asStored(pass, access))) await setAccess(pass, admin, { access });
    await endOwedSessions(pass, admin);
  },

  async relabel(pass, admin, heir) {
    await endOwedSessions(pass, admin);
    await modify(pass, admin, marked(admin, heir.mark));
  },

  async remove(pass, admin) {
    await endOwedSessions(pass, admin);
    await requireAnotherAdministrator(pass, admin);
    await pass.session.admins.change(clientOf(pass), async () => {
      await clientOf(pass).removeClusterAdmin(admin.clusterAdminID);
      wrote(pass, { action: 'Deleted', ...subject(pass, admin.clusterAdminID) });
    });
  },
};
