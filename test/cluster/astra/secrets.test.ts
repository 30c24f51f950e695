import { describe, expect, test } from 'vitest';
import { useSharedCluster } from '../support/cluster.ts';
import { secret, token, user } from '../support/manifests.ts';
import { eventually, type Site } from '../support/site.ts';
import { ada, adaBinding, adaToken } from '../support/team.ts';

const cluster = useSharedCluster();
const stored = secret(adaToken.name);

/** With no resync in the test's time, only the watch can tell the operator. */
const settings = { resyncInterval: '1h' };

const valueIn = async (site: Site) => (await site.readSecret(stored.name))?.token ?? '';

async function expectOneWorkingToken(site: Site, userID: string) {
  await eventually(async () => {
    const value = await valueIn(site);
    expect(site.astra.tokens.works(value)).toBe(true);
    expect(site.astra.tokens.of(userID).map(({ id }) => id)).toEqual([(await site.get(adaToken))?.status?.id]);
    expect(site.astra.tokens.byValue(value)?.id).toBe(site.astra.tokens.of(userID)[0]?.id);
  });
}

describe.concurrent("a token's Secret", () => {
  test("has the four keys, no owner reference, and none of the resource's labels or annotations", async (context) => {
    const site = await cluster.open(context);
    const manifest = site.manifest(adaToken);
    const tracking = { 'argocd.argoproj.io/instance': 'identity' };
    Object.assign(manifest.metadata, { labels: tracking, annotations: tracking });
    await site.kubectl(['apply', '-f', '-'], JSON.stringify(manifest));
    await site.sync(ada);
    await site.expectReady(adaToken);
    expect(Object.keys((await site.readSecret(stored.name)) ?? {})).toEqual([
      'accountID',
      'config.yaml',
      'token',
      'url',
    ]);
    expect(JSON.stringify((await site.get(stored))?.metadata)).not.toMatch(/argocd|ownerReferences/);
  });

  test.for<[string, (site: Site) => Promise<unknown>]>([
    ['deleted', (site) => site.delete(stored)],
    ['emptied', (site) => site.patch(stored, { data: null })],
    ['given another value', (site) => site.patch(stored, { stringData: { token: 'something-else' } })],
    ['stripped of its annotations', (site) => site.patch(stored, { metadata: { annotations: null } })],
  ])('that is %s gets a new token, and the old one is revoked', async ([, spoil], context) => {
    const site = await cluster.open(context, { settings });
    const [id = ''] = await site.sync(ada, adaBinding, adaToken);
    const old = await valueIn(site);
    await spoil(site);
    await eventually(() => expect(site.astra.tokens.works(old)).toBe(false));
    await expectOneWorkingToken(site, id);
  });

  test('that loses a derived key gets it back, with the same token', async (context) => {
    const site = await cluster.open(context, { settings });
    await site.sync(ada, adaToken);
    const before = await site.readSecret(stored.name);
    await site.patch(stored, { data: { 'config.yaml': null } });
    await eventually(async () => expect(await site.readSecret(stored.name)).toEqual(before));
  });

  test('that was made immutable is reported, and costs no tokens', async (context) => {
    const site = await cluster.open(context, { settings });
    const [id = ''] = await site.sync(ada, adaBinding, adaToken);
    await site.patch(stored, { immutable: true });
    site.astra.clearRequests();
    await site.edit(adaToken, { revision: 2 });
    await site.expectReason(adaToken, 'Conflict', /is immutable. Delete it/);
    expect(site.astra.writes).toEqual([]);
    await site.delete(stored);
    await site.expectReady(adaToken);
    await expectOneWorkingToken(site, id);
  });

  test('that Kubernetes refuses leaves no token alive, and heals', async (context) => {
    const site = await cluster.open(context, { settings });
    const [id = ''] = await site.sync(ada, adaBinding);
    // Until its usage has been counted, which nothing here does, a quota refuses every Secret.
    await site.kubectl(['create', 'quota', 'secrets', '--hard=secrets=1']);
    await site.kubectl([
      'patch',
      'quota',
      'secrets',
      '--subresource=status',
      '-p',
      '{"status":{"hard":{"secrets":"1"}}}',
    ]);
    await eventually(() =>
      expect(site.kubectl(['create', 'secret', 'generic', 'probe', '--dry-run=server'])).rejects.toThrow(/quota/),
    );
    await site.create(adaToken);
    await site.expectReason(adaToken, 'Unavailable', /Kubernetes: .*quota/);
    await eventually(() => expect(site.astra.tokens.of(id)).toEqual([]));
    await site.kubectl(['delete', 'quota', 'secrets']);
    await expectOneWorkingToken(site, id);
  });

  test("that is someone else's is never written or deleted", async (context) => {
    const site = await cluster.open(context, { settings });
    const { metadata } = await site.createSecret(stored.name, { token: 'theirs' });
    const [id = ''] = await site.sync(ada);
    await site.create(token(adaToken.name, ada, { adoptionPolicy: 'Always' }));
    await site.expectReason(adaToken, 'Conflict', /belongs to someone else. Delete it, or choose another secretName/);
    await site.delete(adaToken);
    await site.expectGone(adaToken);
    expect((await site.get(stored))?.metadata.resourceVersion).toBe(metadata.resourceVersion);
    expect(site.astra.tokens.of(id)).toEqual([]);

    await site.create(adaToken);
    await site.expectReason(adaToken, 'Conflict');
    await site.delete(stored);
    await expectOneWorkingToken(site, id);
  });

  test("that is another AstraToken's stays with that one", async (context) => {
    const site = await cluster.open(context, { settings });
    const bob = user('bob');
    const [id = '', bobID = ''] = await site.sync(ada, bob, adaBinding, adaToken);
    const rival = token('rival', bob, { secretName: stored.name, adoptionPolicy: 'Always' });
    await site.create(rival);
    await site.expectReason(rival, 'Conflict', /AstraToken \S+\/ada-token/);
    await site.delete(rival);
    await site.expectGone(rival);
    await expectOneWorkingToken(site, id);
    expect(site.astra.tokens.of(bobID)).toEqual([]);
  });
});
