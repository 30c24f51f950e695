import { describe, expect, test } from 'vitest';
import { faults } from '../../../src/simulation/faults.ts';
import { ElementIdpConfiguration } from '../../../src/systems/element/definitions.ts';
import { samlMetadata } from '../../support/element/metadata.ts';
import { admin, cluster, configMap, fromConfigMap, idp, signedIn } from '../../support/element/resources.ts';
import { startElement } from '../../support/element/start.ts';

const DAY_MS = 86_400_000;
const root = admin('root', ['administrator']);
const corp = idp('corp');
const enabled = idp('corp', { enabled: true });
const enabledNames = ({ state }) => state.configurations.filter((it) => it.enabled).map(({ idpName }) => idpName);
const byHand = (sim, fields = {}) =>
  sim.state.configurations.push({
    idpConfigurationID: '7c0e1f0a-52b1-4a53-8d5e-0d5b7f1f6a11',
    idpName: 'corp',
    idpMetadata: samlMetadata(),
    enabled: false,
    ...fields,
  });

async function startEnabled(behaviour = {}) {
  const element = await startElement(behaviour);
  await element.apply(root, enabled);
  element.takeWrites();
  return element;
}

describe('enabling', () => {
  test('waits for an administrator mapping, and shows the metadata URL meanwhile', async () => {
    const { sim, apply, reason, status } = await startElement();
    await apply(enabled, admin('ops', ['clusterAdmins']));
    expect([await reason(corp), sim.state.idpEnabled]).toEqual(['Protected', false]);
    expect(await status(corp)).toMatchObject({
      spMetadataURL: 'https://192.0.2.10/auth/ui/saml2',
      certificateExpiresAt: expect.stringMatching(/^2031-01-01T/),
    });
    await apply(root);
    expect([await reason(corp), (await status(cluster())).idpAuthentication]).toEqual(['Synced', true]);
  });

  test('is not repeated by an edit, since that would sign everyone out', async () => {
    const { sim, apply, takeWrites } = await startEnabled();
    sim.signInWithIdp('ada', ['group=root']);
    await apply(idp('corp', { enabled: true, metadata: samlMetadata('new.example') }));
    expect([takeWrites(), signedIn(sim)]).toEqual([['UpdateIdpConfiguration'], ['ada']]);
  });

  test('is done again after someone disables by hand', async () => {
    const { sim, resync } = await startEnabled();
    sim.state.configurations[0].enabled = false;
    await resync();
    expect(sim.state.idpEnabled).toBe(true);
  });

  test('is left alone while the field is unset', async () => {
    const { apply, takeWrites, status } = await startEnabled();
    await apply(corp);
    expect([takeWrites(), (await status(corp)).enabled]).toEqual([[], true]);
  });

  test.each(['switches', 'error'])(
    'moves to another IdP only as the first lets go (again: %s)',
    async (enableAgain) => {
      const { sim, rig, apply, resync } = await startEnabled({ enableAgain });
      const next = idp('next', { enabled: true });
      await apply(next);
      await resync();
      expect(await rig.ready(next)).toMatchObject({
        reason: 'Conflict',
        message: expect.stringContaining('identity/corp'),
      });
      expect(enabledNames(sim)).toEqual(['corp']);
      await apply(idp('corp', { enabled: false }));
      expect(enabledNames(sim)).toEqual(['next']);
    },
  );

  test.each([true, false])("with enabled: %s never displaces someone else's IdP", async (wanted) => {
    const { sim, apply, reason } = await startElement();
    byHand(sim, { idpName: 'theirs', enabled: true });
    await apply(root, idp('corp', { enabled: wanted }));
    expect([enabledNames(sim), await reason(corp)]).toEqual([['theirs'], wanted ? 'Conflict' : 'Synced']);
  });

  /** The list with this number, counted from now, lacks the first configuration. */
  function omitFirst(sim, number: number): void {
    let lists = 0;
    const omit = faults.spoil((reply) => {
      const answer = JSON.parse(reply.body);
      answer.result.idpConfigInfos.shift();
      return { ...reply, body: JSON.stringify(answer) };
    });
    sim.intercept(omit, { when: ({ route }) => route === 'ListIdpConfigurations' && ++lists === number });
  }

  test.each([1, 2])("never displaces someone else's IdP that list %d lacks", async (number) => {
    const { sim, apply } = await startElement({ enableAgain: 'switches' });
    byHand(sim, { idpName: 'theirs', enabled: true });
    await apply(root, corp);
    omitFirst(sim, number);
    await apply(enabled);
    expect(enabledNames(sim)).toEqual(['theirs']);
  });

  test.each([1, 2])("keeps its own IdP that list %d lacks, beside one with the spec's new name", async (number) => {
    const { sim, apply, resync, status } = await startEnabled({ uniqueNames: false });
    const { id } = await status(corp);
    byHand(sim, { idpName: 'theirs' });
    await resync();
    omitFirst(sim, number);
    await apply(idp('corp', { idpName: 'theirs' }));
    expect([(await status(corp)).id, sim.state.configurations[0].idpName]).toEqual([id, 'corp']);
  });

  test.each([
    ['a missing ConfigMap', fromConfigMap, 'DependencyNotReady'],
    ['a web page as metadata', { metadata: '<html/>' }, 'Rejected'],
  ])('can be undone despite %s', async (_, spec, expected) => {
    const { sim, apply, reason } = await startEnabled();
    await apply(idp('corp', { ...spec, enabled: false }));
    expect([sim.state.idpEnabled, await reason(corp)]).toEqual([false, expected]);
  });
});

describe('metadata that nobody could sign in with', () => {
  const page = `<html><body>${samlMetadata().replace(/<\?.*/, '')}</body></html>`;
  const unsigned = samlMetadata().replace(/<KeyDescriptor[^]*<\/KeyDescriptor>/, '');

  test.each([page, unsigned])('never replaces what is in use (%#)', async (metadata) => {
    const { apply, reason, takeWrites } = await startEnabled();
    takeWrites();
    await apply(idp('corp', { metadata, enabled: true }));
    expect([await reason(corp), takeWrites()]).toEqual(['Rejected', []]);
  });

  test('may stand in while sign-on is off, if it is only incomplete', async () => {
    const { sim, apply, reason } = await startElement();
    await apply(root, idp('corp', { metadata: unsigned, enabled: false }));
    expect(await reason(corp)).toBe('Synced');
    await apply(idp('corp', { metadata: unsigned, enabled: true }));
    expect([sim.state.idpEnabled, await reason(corp)]).toEqual([false, 'Rejected']);
  });
});

describe('deleting', () => {
  test.each([true, undefined])('the enabled one (enabled: %s) is refused until it says false', async (wanted) => {
    const { sim, rig, apply, remove, resync, reason, takeWrites } = await startEnabled({ deleteEnabled: 'disables' });
    await apply(idp('corp', { enabled: wanted }));
    await remove(corp);
    await resync();
    expect([await reason(corp), takeWrites()]).toEqual(['Protected', []]);
    await apply(idp('corp', { enabled: false }));
    await resync();
    expect([await rig.get(corp), sim.state.configurations]).toEqual([undefined, []]);
  });

  test('lets no namespace that lost its place turn single sign-on off', async () => {
    const { sim, apply, remove } = await startEnabled();
    await apply(cluster({ tenants: [] }));
    await apply(idp('corp', { enabled: false }));
    await remove(corp);
    expect(sim.state.idpEnabled).toBe(true);
  });

  test('with Retain frees the resource and leaves single sign-on as it is', async () => {
    const { rig, apply, remove, takeWrites } = await startEnabled();
    await remove(corp);
    await apply(idp('corp', { enabled: true, deletionPolicy: 'Retain' }));
    expect([await rig.get(corp), takeWrites()]).toEqual([undefined, []]);
  });

  test('keeps the certificate for a renamed resource that arrives after the prune', async () => {
    const { apply, remove, resync, reason, takeWrites } = await startElement();
    await apply(corp);
    await remove(corp);
    await apply(idp('renamed', { idpName: 'corp' }));
    await resync();
    expect([await reason(idp('renamed')), takeWrites()]).toEqual(['Synced', ['CreateIdpConfiguration']]);
  });
});

describe('metadata', () => {
  test('is awaited from its ConfigMap, and follows it', async () => {
    const { sim, rig, apply, resync } = await startElement();
    await apply(idp('corp', fromConfigMap));
    expect((await rig.ready(corp)).message).toContain('ConfigMap identity/saml does not exist');
    await apply(configMap(samlMetadata(), 'other.xml'));
    await rig.advance(5000);
    expect((await rig.ready(corp)).message).toContain('"metadata.xml"');
    for (const host of ['a.example', 'b.example']) {
      await apply(configMap(samlMetadata(host)));
      await resync();
      expect(sim.state.configurations).toMatchObject([{ idpMetadata: samlMetadata(host) }]);
    }
  });

  test('that is missing costs no write while it is awaited', async () => {
    const { rig, apply, resync } = await startElement();
    await apply(idp('corp', fromConfigMap));
    rig.writes = [];
    await resync();
    expect(rig.writes).toEqual([]);
  });

  test('that is gone does not hold up a deletion', async () => {
    const { sim, apply, remove, resync } = await startElement();
    await apply(configMap(samlMetadata()), idp('corp', fromConfigMap));
    await remove(configMap(''), corp);
    await resync();
    expect(sim.state.configurations).toEqual([]);
  });

  test('is compared without regard to line endings', async () => {
    const { apply, resync, takeWrites } = await startElement({ metadata: 'normalised' });
    await apply(idp('corp', { metadata: samlMetadata().replaceAll('\n', '\r\n') }));
    await resync();
    expect(takeWrites()).toEqual(['CreateIdpConfiguration']);
  });
});

describe('the certificate', () => {
  test('is replaced once for each raise, and not by a revert or by the first revision seen', async () => {
    const { sim, apply } = await startElement();
    const issued = [];
    for (const certificateRevision of [5, 6, 5, 6, 9]) {
      await apply(idp('corp', { certificateRevision }));
      issued.push(sim.state.certificatesIssued);
    }
    expect(issued).toEqual([1, 2, 2, 2, 3]);
  });

  test('is not replaced again for a raise that came while another cluster managed it', async () => {
    const { sim, apply, status } = await startElement();
    await apply(corp);
    await apply(idp('corp', { certificateRevision: 2, managementPolicy: 'Observe' }));
    const { drift } = await status(corp);
    await apply(idp('corp', { certificateRevision: 2 }));
    expect([sim.state.certificatesIssued, drift]).toEqual([1, undefined]);
    await apply(idp('corp', { certificateRevision: 3 }));
    expect(sim.state.certificatesIssued).toBe(2);
  });

  test('is replaced even when enabling is refused, and only once', async () => {
    const { sim, apply, resync } = await startElement();
    await apply(enabled);
    await apply(idp('corp', { enabled: true, certificateRevision: 2 }));
    await resync();
    expect(sim.state.certificatesIssued).toBe(2);
  });

  test('is replaced only once although the list that follows is refused', async () => {
    const { sim, apply, resync } = await startElement();
    await apply(corp);
    const when = () => sim.state.certificatesIssued === 2;
    sim.intercept(faults.status(401), { route: 'ListIdpConfigurations', when, times: 1 });
    await apply(idp('corp', { certificateRevision: 2 }));
    await resync();
    expect(sim.state.certificatesIssued).toBe(2);
  });

  test('raises a condition in its last 30 days, until it is replaced', async () => {
    const { sim, apply, status } = await startElement();
    const types = async () => (await status(corp)).conditions.map(({ type }) => type).sort();
    sim.state.certificateLifetimeMs = 29 * DAY_MS;
    await apply(corp);
    expect(await types()).toEqual(['CertificateExpiring', 'Ready']);
    sim.state.certificateLifetimeMs = 31 * DAY_MS;
    await apply(idp('corp', { certificateRevision: 2 }));
    expect(await types()).toEqual(['Ready']);
  });
});

describe('ownership', () => {
  test('a restore without status asks for an adoption policy, and makes no second configuration', async () => {
    const { rig, apply, reason, takeWrites } = await startEnabled({ uniqueNames: false });
    await rig.restore({ withStatus: false });
    await rig.start();
    await apply();
    expect(await reason(corp)).toBe('AlreadyExists');
    await apply(idp('corp', { enabled: true, adoptionPolicy: 'IfUnowned', certificateRevision: 3 }));
    expect([await reason(corp), takeWrites()]).toEqual(['Synced', []]);
  });

  test('survives a crash after a rename that follows the create at once', async () => {
    const { sim, rig, apply, reason } = await startElement();
    const renamed = idp('corp', { idpName: 'partner' });
    sim.intercept((_, next) => rig.apply(renamed).then(() => next()), { route: 'CreateIdpConfiguration' });
    rig.mishapFor = ({ what }) => (what === 'POST UpdateIdpConfiguration' ? 'crash after' : undefined);
    await apply(corp);
    expect(rig.isRunning).toBe(false);
    await rig.start().then(() => apply());
    expect([await reason(renamed), sim.state.configurations.length]).toEqual(['Synced', 1]);
  });

  test('a name that was changed by hand is put back', async () => {
    const { sim, resync } = await startEnabled();
    sim.state.configurations[0].idpName = 'other';
    await resync();
    expect(sim.state.configurations).toMatchObject([{ idpName: 'corp' }]);
  });

  test('a rename to a name in use waits, and nobody adopts the configuration meanwhile', async () => {
    const { sim, apply, reason, takeWrites } = await startEnabled({ uniqueNames: false });
    byHand(sim, { idpName: 'taken' });
    const other = idp('other', { idpName: 'corp', adoptionPolicy: 'IfUnowned' });
    await apply(idp('corp', { idpName: 'taken' }), other);
    expect([await reason(corp), await reason(other), takeWrites()]).toEqual(['Conflict', 'Conflict', []]);
  });

  test('stays with a holder that only observes for now, under another name', async () => {
    const { apply, reason } = await startElement();
    const other = idp('other', { idpName: 'corp', adoptionPolicy: 'Always' });
    await apply(corp);
    await apply(idp('corp', { idpName: 'next', managementPolicy: 'Observe' }));
    await apply(other);
    expect(await reason(other)).toBe('Conflict');
  });

  test('is not held by a resource that meant to create it and was overtaken', async () => {
    const { rig, apply, resync, reason } = await startElement();
    const junior = idp('junior', { idpName: 'corp' });
    await apply(idp('corp', { managementPolicy: 'Observe' }));
    rig.mishapFor = ({ what }) => (what.endsWith('CreateIdpConfiguration') ? 'crash before' : undefined);
    await apply(junior);
    rig.mishapFor = () => undefined;
    await apply(corp);
    await rig.start().then(resync);
    expect([await reason(corp), await reason(junior)]).toEqual(['Synced', 'Conflict']);
  });

  test('Observe reports drift and writes nothing', async () => {
    const { sim, apply, status } = await startElement();
    byHand(sim);
    await apply(idp('corp', { managementPolicy: 'Observe', enabled: true, metadata: samlMetadata('b.example') }));
    expect([(await status(corp)).drift, sim.writes]).toEqual([['metadata', 'enabled'], []]);
  });
});

test('of two with different names that a restore left with a record of one configuration, one makes its own', async () => {
  const { sim, rig, apply, resync, status, takeWrites } = await startElement();
  await apply(corp);
  rig.crash();
  await rig.apply(idp('partner'));
  const { metadata } = await rig.get(idp('partner'));
  await rig.store.patchStatus(ElementIdpConfiguration.type, metadata, { status: await status(corp) });
  await rig.start();
  await resync();
  expect(sim.state.configurations.map(({ idpName }) => idpName)).toEqual(['corp', 'partner']);
  takeWrites();
  await resync();
  expect(takeWrites()).toEqual([]);
});
