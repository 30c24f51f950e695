import type { ElementClient } from './api/client.ts';
import { AUTH_METHODS, type AuthMethod, type AuthSession } from './api/wire.ts';

/** Every field given must match. */
export interface SessionSelection {
  id?: string;
  clusterAdminID?: number;
  user?: string;
  authMethod?: AuthMethod;
}

export async function findSessions(client: ElementClient, selection: SessionSelection): Promise<AuthSession[]> {
  const { id, clusterAdminID, user, authMethod } = selection;
  const sessions = await (clusterAdminID === undefined
    ? client.listActiveAuthSessions()
    : client.listAuthSessionsByClusterAdmin(clusterAdminID));
  return sessions
    .filter((session) => id === undefined || session.sessionID.toLowerCase() === id.toLowerCase())
    .filter((session) => user === undefined || session.username === user)
    .filter((session) => authMethod === undefined || session.authMethod === authMethod);
}

/** Ends the sessions that were found, and any that the same admin or user has begun since. Returns those ended. */
export async function endSessions(
  client: ElementClient,
  { clusterAdminID, user }: SessionSelection,
  found: AuthSession[],
): Promise<AuthSession[]> {
  if (clusterAdminID !== undefined) return client.deleteAuthSessionsByClusterAdmin(clusterAdminID);
  const ended: AuthSession[] = [];
  for (const session of found) {
    if (ended.some(({ sessionID }) => sessionID === session.sessionID)) continue;
    const authMethod = AUTH_METHODS.find((method) => method === session.authMethod);
    if (user !== undefined && authMethod) ended.push(...(await client.deleteAuthSessionsByUsername(user, authMethod)));
    else ended.push(await client.deleteAuthSession(session.sessionID));
  }
  return ended;
}
