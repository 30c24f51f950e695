import { expect, test } from 'vitest';
import { ElementClient } from '../../../src/systems/element/api/client.ts';
import { findCandidates } from '../../../src/systems/element/audit/import.ts';
import { samlMetadata } from '../../support/element/metadata.ts';
import { startElement } from '../../support/element/start.ts';
import { expectAllReady, imported } from '../../support/import.ts';
import { plan } from '../../../src/systems/element/plan/plan.ts';
import { system } from '../../../src/systems/element/system.ts';
import { planner } from '../../support/plan.ts';

test('a cluster that was set up by hand is adopted with no change but ownership', async () => {
  const { sim, rig, apply, resync, takeWrites } = await startElement();
  const client = new ElementClient(sim.send, sim.credentials);
  const addAdmin = (username, access, attributes = {}) =>
    client.addIdpClusterAdmin({ username, access, attributes, acceptEula: true });
  const corp = await client.createIdpConfiguration('Corp ADFS', samlMetadata().replaceAll('\n', '\r\n'));
  await client.createIdpConfiguration('next', samlMetadata().replace(/<SingleSignOnService.*/, ''));
  await client.createIdpConfiguration('broken', '<EntityDescriptor></EntityDescriptor>');
  await addAdmin('group=Ops', ['administrator'], { ticket: 7 });
  await addAdmin('group=ops', ['volumes', 'read']);
  await addAdmin('email=ada@example.com', ['read']);
  sim.state.addAdmin({ username: 'group=new', authMethod: 'Idp', access: ['levelOfANewerRelease'] });
  await client.enableIdpAuthentication(corp.idpConfigurationID);
  sim.signInWithIdp('bob', ['group=Ops']);
  const snapshot = () =>
    JSON.stringify(
      [sim.state.configurations, sim.state.admins, sim.state.sessions, sim.state.certificatesIssued],
      (key, value) => (key === 'astra-operator.io/owner' ? undefined : value),
    );
  const before = snapshot();
  takeWrites();

  const { documents, names, remarks } = imported(await findCandidates(client));
  expect(names).toEqual([
    'corp-adfs',
    'next',
    'email-ada-at-example.com',
    'group-ops',
    expect.stringMatching(/^group-ops-/),
  ]);
  expect(remarks).toMatch(/Left out IdP configuration broken[^]*Left out IdP admin group=new/);
  const planned = () => planner(system, sim, (request) => plan(client, request))(documents, { ownerID: 'prod' });
  expect(await planned()).toMatchObject({ changes: Array(3).fill({ action: 'adopt' }), people: [], problems: [] });
  await apply(...documents);
  await resync();
  await expectAllReady(rig, documents);
  expect(snapshot()).toBe(before);
  expect(await planned()).toMatchObject({ changes: [], problems: [] });
  expect(takeWrites()).toEqual(Array(3).fill('ModifyClusterAdmin'));
  expect(imported(await findCandidates(client)).documents).toEqual(documents);
  expect(imported(await findCandidates(client), { unmanaged: true }).names).toEqual(['corp-adfs', 'next']);
});
