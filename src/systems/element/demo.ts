import type { SystemDemo, ShownResource, Stage } from '../../simulation/demo.ts';
import { ElementSimulator } from './simulator/simulator.ts';

export function systemDemo(): SystemDemo {
  const element = new ElementSimulator();
  const { username, password } = element.credentials;
  // So that `element sessions` has something to show.
  element.signInWithPassword(username, password);
  return {
    simulator: element,
    credentials: element.credentials,
    address: (url, secret) => ({ url, credentialsSecretRef: secret, clusterUUID: element.state.uuid }),
    openTenant: { namespaces: ['*'] },
    environment: (url) => ({ ELEMENT_URL: url, ELEMENT_USERNAME: username, ELEMENT_PASSWORD: password }),
    holds: (resource) => holds(element, resource) ?? 'nothing',
    story: (stage) => story(element, stage),
  };
}

function holds({ state }: ElementSimulator, { kind, status }: ShownResource): string | undefined {
  if (kind === 'ElementCluster') return `sign-in by ${state.idpEnabled ? 'IdP' : 'password'}`;
  const configuration = state.configurations.find(({ idpConfigurationID }) => idpConfigurationID === status?.id);
  if (configuration) {
    const use = configuration.enabled ? 'enabled' : 'disabled';
    return `${configuration.idpName}, ${use}, certificate no. ${state.certificatesIssued}`;
  }
  const admin = state.admins.find(({ clusterAdminID }) => String(clusterAdminID) === status?.id);
  return admin && `${admin.username}: ${admin.access.toSorted().join(', ')}`;
}

async function story(element: ElementSimulator, stage: Stage): Promise<void> {
  const showSignedIn = () => stage.note(`Signed in: ${element.state.sessions.map((it) => it.username).join(', ')}`);

  await stage.say('The IdP is ready, so single sign-on is enabled. Ada and Grace sign in.');
  await stage.edit('ElementIdpConfiguration', 'corporate', { enabled: true });
  element.signInWithIdp('ada', ['email=ada@example.com']);
  element.signInWithIdp('grace', ['group=storage-admins']);
  await stage.show('corporate');
  await showSignedIn();

  await stage.say("Ada's access is narrowed, which ends her session.");
  await stage.edit('ElementIdpClusterAdmin', 'ada', { access: ['read'] });
  await stage.show('ada');
  await showSignedIn();

  await stage.say('certificateRevision is raised. The certificate is replaced once, however many resyncs follow.');
  await stage.edit('ElementIdpConfiguration', 'corporate', { certificateRevision: 2 });
  await stage.resync();
  await stage.show('corporate');

  await stage.say('The last administrator mapping is deleted, which would lock everyone out of the UI.');
  await stage.delete('ElementIdpClusterAdmin', 'storage-admins');
  await stage.show('storage-admins');
}
