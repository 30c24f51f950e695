import * as z from 'zod';
import { ApiFault, invalid, methodsOf } from './method.ts';
import { type Admin, accessOf, type ClusterState, PRIMARY_ADMIN_ID } from './state.ts';

const method = methodsOf({ since: 1, access: ['administrator', 'clusterAdmins', 'clusterAdmin'] });
const idpMethod = methodsOf({ since: 12, access: ['administrator'] });

const MOST_ADMINS = 5000;
const MOST_ATTRIBUTE_BYTES = 1000;
const LEVELS =
  'accounts administrator clusterAdmin clusterAdmins drives nodes read reporting repositories supportAdmin volumes write';

const access = z.array(z.enum(LEVELS.split(' ')));
const attributes = z
  .record(z.string(), z.unknown())
  .refine((value) => Buffer.byteLength(JSON.stringify(value)) <= MOST_ATTRIBUTE_BYTES)
  .optional();

export const publicFields = (admin: Admin) => ({ ...admin, password: undefined });

export function adminWithID(state: ClusterState, id: number): Admin {
  const admin = state.admins.find((other) => other.clusterAdminID === id);
  if (!admin) throw new ApiFault(state.behaviour.notFoundError, `No cluster admin has the ID ${id}`);
  return admin;
}

function storedAccess({ behaviour, version }: ClusterState, levels: string[]): string[] {
  if (levels.includes('supportAdmin') && Number(version) < 12.5) throw invalid('Invalid parameter access');
  if (behaviour.access === 'verbatim') return levels;
  return [...new Set(behaviour.access === 'addsRead' ? [...levels, 'read'] : levels)].sort().reverse();
}

export const adminMethods = {
  AddIdpClusterAdmin: idpMethod(
    {
      username: z
        .string()
        .max(1024)
        .regex(/^[^=]+=./),
      access,
      acceptEula: z.literal(true),
      attributes,
    },
    ({ username, ...params }, { state }) => {
      if (state.behaviour.uniqueNames && state.admins.some((admin) => admin.username === username)) {
        throw new ApiFault('xDuplicateUsername', 'A cluster admin of this name exists');
      }
      if (state.admins.length >= MOST_ADMINS) throw new ApiFault('xExceededLimit', 'Too many cluster admins');
      const { clusterAdminID } = state.addAdmin({
        username,
        authMethod: 'Idp',
        access: storedAccess(state, params.access),
        attributes: params.attributes ?? null,
      });
      return { clusterAdminID };
    },
  ),

  ListClusterAdmins: method({ showHidden: z.boolean().optional() }, (_, { state }) => ({
    clusterAdmins: state.admins.map(publicFields),
  })),

  // Live sessions keep the access that they began with.
  ModifyClusterAdmin: method(
    { clusterAdminID: z.int(), access: access.optional(), attributes, password: z.string().optional() },
    (params, { state }) => {
      const admin = adminWithID(state, params.clusterAdminID);
      if (params.access && admin.clusterAdminID === PRIMARY_ADMIN_ID) {
        throw new ApiFault('xAPINotPermitted', "The primary admin's access cannot be changed");
      }
      if (params.access) admin.access = storedAccess(state, params.access);
      if (params.attributes) admin.attributes = params.attributes;
      if (params.password !== undefined && admin.authMethod === 'Cluster') admin.password = params.password;
    },
  ),

  RemoveClusterAdmin: method({ clusterAdminID: z.int() }, ({ clusterAdminID }, { state }) => {
    const admin = adminWithID(state, clusterAdminID);
    if (clusterAdminID === PRIMARY_ADMIN_ID) {
      throw new ApiFault('xAPINotPermitted', 'The primary admin cannot be removed');
    }
    state.admins = state.admins.filter((other) => other !== admin);
    for (const session of state.sessions.filter(({ clusterAdminIDs }) => clusterAdminIDs.includes(clusterAdminID))) {
      session.clusterAdminIDs = session.clusterAdminIDs.filter((id) => id !== clusterAdminID);
      session.accessGroupList = accessOf(session.clusterAdminIDs.map((id) => adminWithID(state, id)));
    }
    state.endSessions((session) => session.clusterAdminIDs.length === 0);
  }),
};
