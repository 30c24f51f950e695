import * as z from 'zod';
import { adminWithID } from './admin-methods.ts';
import { ApiFault, type Context, methodsOf } from './method.ts';
import type { Admin, AuthMethod, ClusterState, Session } from './state.ts';

const PRIVILEGED = ['administrator', 'clusterAdmins', 'clusterAdmin'];
const privilegedMethod = methodsOf({ since: 12, access: PRIVILEGED });
const method = methodsOf({ since: 12 });

const byAdmin = { clusterAdminID: z.int() };
const byUser = { username: z.string().optional(), authMethod: z.enum(['Cluster', 'Ldap', 'Idp']).optional() };

const belongsTo = (session: Session, { username, authMethod }: Admin) =>
  session.username === username && session.authMethod === authMethod;

function requirePrivilege({ access }: Admin): void {
  if (!access.some((level) => PRIVILEGED.includes(level))) {
    throw new ApiFault('xPermissionDenied', "Only the caller's own sessions are permitted");
  }
}

function ofAdmin(state: ClusterState, id: number) {
  const { clusterAdminID } = adminWithID(state, id);
  return (session: Session) => session.clusterAdminIDs.includes(clusterAdminID);
}

function ofUser({ username, authMethod }: { username?: string; authMethod?: AuthMethod }, { caller }: Context) {
  if (username === undefined && authMethod === undefined) return (session: Session) => belongsTo(session, caller);
  requirePrivilege(caller);
  return (session: Session) =>
    session.username === (username ?? caller.username) && session.authMethod === (authMethod ?? session.authMethod);
}

export const sessionMethods = {
  ListActiveAuthSessions: privilegedMethod({}, (_, { state }) => ({ sessions: state.sessions })),

  ListAuthSessionsByClusterAdmin: privilegedMethod(byAdmin, ({ clusterAdminID }, { state }) => ({
    sessions: state.sessions.filter(ofAdmin(state, clusterAdminID)),
  })),

  ListAuthSessionsByUsername: method(byUser, (params, context) => ({
    sessions: context.state.sessions.filter(ofUser(params, context)),
  })),

  DeleteAuthSession: method({ sessionID: z.guid() }, ({ sessionID }, { state, caller }) => {
    const session = state.sessions.find((other) => other.sessionID === sessionID);
    if (!session) throw new ApiFault(state.behaviour.notFoundError, 'No such session');
    if (!belongsTo(session, caller)) requirePrivilege(caller);
    state.endSessions((other) => other === session);
    return { session };
  }),

  DeleteAuthSessionsByClusterAdmin: privilegedMethod(byAdmin, ({ clusterAdminID }, { state }) => ({
    sessions: state.endSessions(ofAdmin(state, clusterAdminID)),
  })),

  DeleteAuthSessionsByUsername: method(byUser, (params, context) => ({
    sessions: context.state.endSessions(ofUser(params, context)),
  })),
};
