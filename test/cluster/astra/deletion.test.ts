import { describe, expect, type TestContext, test } from 'vitest';
import { FINALIZER, hasFinalizer } from '../../../src/schema/resource.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { useSharedCluster } from '../support/cluster.ts';
import { binding, type Ref, secret, token, typeOf } from '../support/manifests.ts';
import { eventually, type Site } from '../support/site.ts';
import { ada, adaBinding, adaToken, contentsOf, sres, sresBinding, TEAM } from '../support/team.ts';

const cluster = useSharedCluster();

async function syncedTeam(context: TestContext) {
  const site = await cluster.open(context, { settings: { resyncInterval: '1s' } });
  const before = contentsOf(site.astra);
  await site.sync(...TEAM);
  const expectNothingLeft = async () => {
    await site.expectGone(...TEAM, secret(adaToken.name));
    expect(contentsOf(site.astra)).toEqual(before);
  };
  return { site, expectNothingLeft };
}

const orders = <T>(items: T[]): T[][] =>
  items.length === 0
    ? [[]]
    : items.flatMap((item) => orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]));

async function deleteAndWait(site: Site, ...refs: Ref[]) {
  await site.delete(...refs);
  await site.expectGone(...refs);
}

/** Without the precondition, the API server may skip a finalizer that is added meanwhile. See docs/safety.md. */
const deleteAsRead = (site: Site, ref: Ref) =>
  eventually(async () => {
    const stored = await site.get(ref);
    if (!stored) return;
    const { resourceVersion } = stored.metadata;
    await site.plane.cluster.delete(typeOf(ref), stored.metadata, { resourceVersion });
  });

/** Each step ends once the operator has acted on it. */
const STEPS = {
  principals: (site: Site) => deleteAndWait(site, ada, sres),
  grants: (site: Site) => deleteAndWait(site, adaBinding, sresBinding, adaToken),
  account: (site: Site) => site.delete(site.account),
  async secret(site: Site) {
    await site.delete(site.credentials);
    if ((await site.resources()).length > 0) await site.resyncs();
  },
};

const names = (refs: Ref[]) => refs.map(({ kind, name }) => `${kind}/${name}`);

describe.concurrent('nothing sticks and nothing leaks', () => {
  const steps = Object.keys(STEPS) as (keyof typeof STEPS)[];
  test.for(orders(steps))('deleting %s, %s, %s, %s', async (order, context) => {
    const { site, expectNothingLeft } = await syncedTeam(context);
    for (const step of order) await STEPS[step](site);
    await expectNothingLeft();
    await site.expectGone(site.account);
  });

  test.for(['background', 'foreground', 'orphan'])('deleting all at once, cascade=%s', async (cascade, context) => {
    const { site, expectNothingLeft } = await syncedTeam(context);
    const all = names([site.credentials, site.account, ...TEAM]);
    await site.kubectl(['delete', `--cascade=${cascade}`, '--wait=false', ...all]);
    await expectNothingLeft();
    await site.expectGone(site.account);
  });

  test("deleting the namespace, which holds the account's Secret too", async (context) => {
    const { site, expectNothingLeft } = await syncedTeam(context);
    await site.kubectl(['delete', '--timeout=120s', 'namespace', site.namespace]);
    await expectNothingLeft();
    await deleteAndWait(site, site.account);
  });

  test('deleting resources as soon as they are made', async (context) => {
    const { site, expectNothingLeft } = await syncedTeam(context);
    await deleteAndWait(site, ...TEAM);
    for (const round of [0, 1, 2]) {
      site.astra.latencyMs = 10 * round;
      await site.create(...TEAM);
      await Promise.all(TEAM.map((draft) => deleteAsRead(site, draft)));
      await expectNothingLeft();
    }
  });

  test('deleting a principal waits for no grant, and its grants stop saying Ready', async (context) => {
    const { site } = await syncedTeam(context);
    await deleteAndWait(site, ada, sres);
    expect(site.astra.bindings.list()).toMatchObject([{ userID: site.astra.operatorUserID }]);
    for (const grant of [adaBinding, sresBinding, adaToken]) {
      await site.expectReason(grant, 'DependencyNotReady', /does not exist/);
    }
  });

  test('deleting after kubectl replace, which drops the finalizer', async (context) => {
    const { site, expectNothingLeft } = await syncedTeam(context);
    const items = TEAM.map((draft) => site.manifest(draft));
    await site.kubectl(['replace', '-f', '-'], JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));
    await eventually(async () => expect((await site.resources()).every(hasFinalizer)).toBe(true));
    await site.delete(...TEAM);
    await expectNothingLeft();
  });

  test("deleting resources that carry someone else's finalizer, which stays", async (context) => {
    const { site, expectNothingLeft } = await syncedTeam(context);
    const theirs = 'example.com/backup';
    for (const draft of TEAM) await site.patch(draft, { metadata: { finalizers: [theirs, FINALIZER] } });
    await site.delete(...TEAM);
    await eventually(async () => {
      expect((await site.resources()).map(({ metadata }) => metadata.finalizers)).toEqual(TEAM.map(() => [theirs]));
    });
    await site.erase(...TEAM);
    await expectNothingLeft();
  });

  test('deleting resources with the longest names that Kubernetes allows', async (context) => {
    const site = await cluster.open(context, { name: 'n'.repeat(61), settings: { ownerID: 'o'.repeat(32) } });
    const before = contentsOf(site.astra);
    const name = `${'a'.repeat(62)}.${'b'.repeat(136)}.${'c'.repeat(53)}`;
    const owner = { ...ada, name };
    const drafts = [owner, binding(name, owner), token(name, owner)];
    await site.sync(...drafts);
    await eventually(async () => expect(await site.kubectl(['events'])).toContain('Issued'));
    await deleteAndWait(site, ...drafts);
    expect(contentsOf(site.astra)).toEqual(before);
  });

  test('deleting a token in the foreground revokes it, and makes no other', async (context) => {
    const { site } = await syncedTeam(context);
    site.astra.clearRequests();
    await site.kubectl(['delete', '--cascade=foreground', '--timeout=120s', ...names([adaToken])]);
    expect(await site.readSecret(adaToken.name)).toBeUndefined();
    expect(site.astra.writes.map(({ method, route }) => `${method} ${route}`)).toEqual([
      'DELETE users/{id}/tokens/{id}',
    ]);
  });
});

describe.concurrent('a deletion that has to wait', () => {
  test('an account whose Secret is gone works on from memory, and says so', async (context) => {
    const { site } = await syncedTeam(context);
    await site.delete(site.credentials);
    await site.expectReason(site.account, 'Synced', /its last value serves until a restart/);
    const stored = await site.readSecret(adaToken.name);
    await deleteAndWait(site, adaToken);
    expect(site.astra.tokens.works(stored?.token ?? '')).toBe(false);
  });

  test('an account stays while resources use it, and says so', async (context) => {
    const { site } = await syncedTeam(context);
    await site.delete(site.account);
    await site.expectReason(site.account, 'Progressing', /in use by 5 resources/);
    await deleteAndWait(site, adaToken);
    await site.expectReason(site.account, 'Progressing', /in use by 4 resources/);
    expect(site.astra.users.byEmail('ada@example.com')?.isEnabled).toBe('true');
  });

  test('with Astra down it names the blocker, and goes on when Astra is back', async (context) => {
    const { site, expectNothingLeft } = await syncedTeam(context);
    const mend = site.astra.intercept(faults.status(503));
    await site.delete(...TEAM);
    for (const draft of TEAM) await site.expectReason(draft, 'Unavailable', /503.*set deletionPolicy: Retain/);
    mend();
    await expectNothingLeft();
  });

  test.for(['refuses connections', 'never answers'])('Retain frees it when Astra %s', async (outage, context) => {
    const { site } = await syncedTeam(context);
    const before = contentsOf(site.astra);
    if (outage === 'never answers') site.astra.intercept(faults.hang());
    else await site.served.close();
    await site.delete(...TEAM, site.account, site.credentials);
    await site.expectReason(ada, 'Unavailable', /127\.0\.0\.1.*set deletionPolicy: Retain/);

    for (const draft of TEAM) await site.edit(draft, { deletionPolicy: 'Retain' });
    await site.expectGone(...TEAM, site.account);
    expect(contentsOf(site.astra)).toEqual(before);
  });

  test('Retain makes no remote write, and the account reports the orphans', async (context) => {
    const { site } = await syncedTeam(context);
    site.astra.clearRequests();
    for (const draft of TEAM) await site.edit(draft, { deletionPolicy: 'Retain' });
    await deleteAndWait(site, ...TEAM);
    await eventually(async () => {
      expect((await site.get(site.account))?.status?.orphaned).toEqual({ users: 1, groups: 1, bindings: 2 });
    });
    expect(site.astra.writes).toEqual([]);
    expect(site.astra.tokens.works((await site.readSecret(adaToken.name))?.token ?? '')).toBe(true);
  });
});
