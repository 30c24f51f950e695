import type { ElementSimulator } from '../../../src/systems/element/simulator/simulator.ts';
import { resource } from '../rig.ts';
import { samlMetadata } from './metadata.ts';

export const credentials = (stringData: object) => ({ kind: 'Secret', metadata: { name: 'element' }, stringData });

export const cluster = (spec = {}) =>
  resource('ElementCluster', 'default', {
    url: 'https://element.example.com',
    ownerID: 'prod',
    credentialsSecretRef: { namespace: 'identity', name: 'element' },
    tenants: [{ namespaces: ['identity'] }],
    ...spec,
  });

export const connection = (simulator: ElementSimulator) => [credentials(simulator.credentials), cluster()];

export const admin = (name: string, access: string[], spec = {}, namespace?: string) =>
  resource('ElementIdpClusterAdmin', name, { username: `group=${name}`, access, acceptEula: true, ...spec }, namespace);

export const idp = (name: string, spec = {}) =>
  resource('ElementIdpConfiguration', name, { idpName: name, metadata: samlMetadata(), ...spec });

export const fromConfigMap = { metadata: undefined, metadataConfigMapRef: { name: 'saml' } };

export const configMap = (xml: string, key = 'metadata.xml') => ({
  kind: 'ConfigMap',
  metadata: { name: 'saml' },
  data: { [key]: xml },
});

export const mappingOf = ({ state }: ElementSimulator, name: string) =>
  state.admins.find(({ username }) => username === `group=${name}`);

export const signedIn = ({ state }: ElementSimulator) =>
  state.sessions.filter(({ authMethod }) => authMethod === 'Idp').map(({ username }) => username);
