import type { ElementClient } from '../systems/element/api/client.ts';
import type { AuthSession, ClusterAdmin } from '../systems/element/api/wire.ts';
import { endSessions, findSessions, type SessionSelection } from '../systems/element/auth-sessions.ts';
import type { TlsOptions } from './input/connection.ts';
import { connect } from './live/element.ts';
import { withReach } from './live/settings.ts';
import { print, remark } from './output/print.ts';
import { table } from './output/table.ts';
import { counted, json } from './output/text.ts';
import { UserError } from './user-error.ts';

export interface ListOptions extends TlsOptions, Omit<SessionSelection, 'clusterAdminID'> {
  url?: string;
  admin?: string;
  output: 'table' | 'json';
}

export interface RevokeOptions extends ListOptions {
  dryRun?: true;
}

interface Found {
  client: ElementClient;
  admins: ClusterAdmin[];
  selection: SessionSelection;
  sessions: AuthSession[];
}

export function list(options: ListOptions): Promise<void> {
  return withSessions(options, async ({ sessions, admins }) => {
    await show(options, sessions, admins);
    if (sessions.length === 0) await remark('No active session matches.');
  });
}

export async function revoke(options: RevokeOptions): Promise<void> {
  if ((options.id ?? options.admin ?? options.user) === undefined) {
    throw new UserError('Say whose sessions to end, with --id, --admin or --user.');
  }
  await withSessions(options, async ({ client, admins, selection, sessions }) => {
    // A mistyped name must not look like someone who has been signed out.
    if (sessions.length === 0 && options.admin === undefined) {
      throw new UserError('No active session matches, so none was ended. Case counts; see `element sessions list`.');
    }
    const ended = options.dryRun ? sessions : await endSessions(client, selection, sessions);
    await show(options, ended, admins);
    await remark(`${options.dryRun ? 'Would end' : 'Ended'} ${counted(ended.length, 'session')}.`);
  });
}

function withSessions(options: ListOptions, work: (found: Found) => Promise<void>): Promise<void> {
  return withReach(options, async (reach) => {
    const client = connect(reach);
    const admins = await client.listClusterAdmins();
    const { id, admin, user, authMethod } = options;
    const selection = { id, user, authMethod, clusterAdminID: admin === undefined ? undefined : idOf(admin, admins) };
    await work({ client, admins, selection, sessions: await findSessions(client, selection) });
  });
}

function idOf(nameOrID: string, admins: ClusterAdmin[]): number {
  const matches = admins.filter(({ username, clusterAdminID }) => [username, `${clusterAdminID}`].includes(nameOrID));
  const [first, second] = matches;
  if (!first) throw new UserError(`No cluster admin has the name or id "${nameOrID}". Case counts.`);
  if (!second) return first.clusterAdminID;
  const choices = matches.map(({ username, clusterAdminID }) => `${username} (id ${clusterAdminID})`).join(', ');
  throw new UserError(`"${nameOrID}" fits more than one cluster admin: ${choices}. Give a name or id that fits one.`);
}

async function show({ output }: ListOptions, sessions: AuthSession[], admins: ClusterAdmin[]): Promise<void> {
  const names = new Map(admins.map(({ clusterAdminID, username }) => [clusterAdminID, username]));
  const shown = sessions.map((session) => ({
    ...session,
    clusterAdmins: session.clusterAdminIDs.map((id) => names.get(id) ?? `${id}`),
  }));
  if (output === 'json') return print(json(shown));
  const rows = shown.map((session) => [
    session.sessionID,
    session.username,
    session.authMethod,
    session.clusterAdmins.join(','),
    session.accessGroupList.join(','),
    session.sessionCreationTime,
  ]);
  if (rows.length > 0) await print(table(['ID', 'USER', 'METHOD', 'ADMINS', 'ACCESS', 'SINCE'], rows));
}
