import { resource } from '../rig.ts';
import { allow, trust } from './clients.ts';

const kind =
  (name, defaults = {}) =>
  (resourceName, spec = {}, namespace?) =>
    resource(name, resourceName, { ...defaults, ...spec }, namespace);

export const user = kind('AlibabaUser');
export const group = kind('AlibabaGroup');
export const role = kind('AlibabaRole', { trustPolicy: trust() });
export const policy = kind('AlibabaPolicy', { document: allow('oss:Get*') });
export const accessKey = kind('AlibabaAccessKey', { userRef: { name: 'ci' } });
export const roleSession = kind('AlibabaRoleSession');

export const secret = (name, stringData = {}, namespace?) => ({
  kind: 'Secret',
  metadata: { name, namespace },
  stringData,
});

export const login = (revision = 1) => ({ initialPassword: { secretRef: { name: 'password' }, revision } });

export const account = (sim, spec = {}) =>
  resource('AlibabaAccount', 'default', {
    accountID: sim.accountId,
    ownerID: 'prod',
    ramURL: 'http://127.0.0.1',
    stsURL: 'http://127.0.0.1',
    imsURL: 'http://127.0.0.1',
    credentialsSecretRef: { namespace: 'identity', name: 'credentials' },
    tenants: [{ namespaces: ['identity'] }],
    requestsPerSecond: 10_000,
    ...spec,
  });

export function connection(sim, spec = {}) {
  const { accessKeyId, accessKeySecret } = sim.operator;
  return [secret('credentials', { accessKeyId, accessKeySecret }), account(sim, spec)];
}
