import type { AstraSimulator } from '../../../../src/systems/astra/simulator/simulator.ts';
import { OWNER_LABEL } from '../../../support/schedules/resources.ts';
import { CREDENTIALS } from '../../../support/schedules/world.ts';

// The pools are small, so that resources often meet on one name or one object.

export const PARKED_LABEL = 'astra-operator.io/parked';
export const PROBE_LABEL = 'astra-operator.io/probe';
export const CREATED_IN_LABEL = 'astra-operator.io/created-in';
export const DELETED_FROM_LABEL = 'astra-operator.io/deleted-from';
export const LAG_MS = 2000;

/** The namespace `stranger` is no tenant. */
export const TENANTS = {
  identity: { maxRole: 'owner' },
  ops: { maxRole: 'admin' },
  'team-a': { maxRole: 'member', ownNamespaceOnly: true, clusters: ['prod'] },
};

export const OPERATOR = 'operator@example.com';
export const PROTECTED = 'breakglass@example.com';
export const ROOT = 'root@example.com';
const HAND_MADE = 'joann@example.com';
const FOREIGN = 'far@example.com';
/** No step names this user, so that no list of users or bindings is ever truly empty. */
export const BYSTANDER = 'bystander@example.com';

export const NEW_EMAILS = ['ann@example.com', 'Ann@example.com', "o'neil@example.com", 'a+b@example.com'];
export const KNOWN_EMAILS = [ROOT, HAND_MADE, FOREIGN, OPERATOR, PROTECTED];
const HAND_MADE_DN = 'CN=Staff,DC=example,DC=com';
export const DNS = [
  'CN=SREs,DC=example,DC=com',
  'cn=sres, dc=example, dc=com',
  'CN=Ops,DC=example,DC=com',
  HAND_MADE_DN,
];

export const NAMES = {
  AstraUser: ['ann', 'bob', 'cy'],
  AstraGroup: ['sres', 'staff'],
  AstraRoleBinding: ['b1', 'b2', 'b3', 'b4', 'b5'],
  AstraToken: ['t1', 't2'],
};

/** What the account holds before the operator first runs. */
export function populate(astra: AstraSimulator, operatorRole: string): void {
  const addUser = (fields, role, labels?) =>
    astra.bindings.add({ userID: astra.users.add({ ...fields, labels }).id, role, labels });
  addUser({ id: astra.operatorUserID, email: OPERATOR }, operatorRole);
  astra.tokens.add({ userID: astra.operatorUserID, token: astra.token });
  addUser({ email: ROOT }, 'owner');
  addUser({ email: PROTECTED }, 'admin');
  addUser({ email: HAND_MADE }, 'member');
  addUser({ email: FOREIGN }, 'viewer', { [OWNER_LABEL]: 'staging.identity.ann' });
  addUser({ email: BYSTANDER }, 'viewer');
  astra.bindings.add({ groupID: astra.groups.add({ authID: HAND_MADE_DN }).id, role: 'viewer' });
  for (const cluster of ['prod', 'staging']) {
    astra.clusters.add({ name: cluster });
    astra.namespaces.add({ name: 'team-a', cluster });
  }
  astra.namespaces.add({ name: 'shop', cluster: 'prod' });
}

export const accountSpec = (accountID: string) => ({
  url: 'https://astra.example.com',
  accountID,
  tokenSecretRef: CREDENTIALS,
  tenants: Object.entries(TENANTS).map(([namespace, limits]) => ({ namespaces: [namespace], ...limits })),
  protectedUsers: [PROTECTED],
});
