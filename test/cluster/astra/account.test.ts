import { describe, expect, test } from 'vitest';
import { AstraSimulator } from '../../../src/systems/astra/simulator/simulator.ts';
import { SWITCHES } from '../../../src/systems/astra/simulator/switches.ts';
import { makeCertificate } from '../../../src/simulation/certificate.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { useCluster } from '../support/cluster.ts';
import { binding, user } from '../support/manifests.ts';
import { eventually, type Site } from '../support/site.ts';
import { ada, adaBinding, TEAM } from '../support/team.ts';

const cluster = useCluster();

const storeToken = (site: Site, token: string) => site.patch(site.credentials, { stringData: { token } });

/** Each returns how to put it right. */
type Spoil = (site: Site) => Promise<() => Promise<unknown>>;

const withToken =
  (token: string): Spoil =>
  async (site) => {
    await storeToken(site, token);
    return () => storeToken(site, `${site.astra.token}\n`);
  };

const withSpec =
  (spec: (site: Site) => object | Promise<object>): Spoil =>
  async (site) => {
    await site.edit(site.account, await spec(site));
    return () => site.edit(site.account, site.accountDraft().spec);
  };

describe.concurrent('a connection that is wrong', () => {
  test.for<[string, Spoil, string, RegExp]>([
    ['token', withToken('not-the-token'), 'Unauthorized', /Check that the API token is right/],
    ['token of two lines', withToken('a\nb'), 'Unauthorized', /Store the token alone/],
    ['Secret', withSpec(() => ({ tokenSecretRef: { name: 'typo' } })), 'DependencyNotReady', /typo does not exist/],
    ['path', withSpec(({ served }) => ({ url: `${served.url}/ui` })), 'Unavailable', /and the URL/],
    ['scheme', withSpec(({ served }) => ({ url: served.url.replace('s:', ':') })), 'Unavailable', /check the URL/],
    ['CA', withSpec(async () => ({ caBundle: (await makeCertificate()).cert })), 'Unavailable', /not trusted.*CA/],
  ])('says which %s, causes no write, and heals', async ([, spoil, reason, message], context) => {
    const site = await cluster.open(context, { tls: true });
    await site.expectReady(site.account);
    const mend = await spoil(site);
    await site.expectReason(site.account, reason, message);
    await site.create(ada);
    await site.expectReason(ada, reason, /AstraAccount \S+ is not ready/);
    expect(site.astra.writes).toEqual([]);

    await mend();
    await site.expectReady(site.account, ada);
    expect(site.astra.writes).toHaveLength(1);
  });

  test('says that nothing listens at the URL, and heals', async (context) => {
    const [site, other] = [await cluster.open(context), await cluster.open(context)];
    await other.served.close();
    await site.edit(site.account, { url: other.served.url });
    await site.expectReason(site.account, 'Unavailable', /refused the connection. Check the URL/);
    await site.edit(site.account, { url: site.served.url });
    expect(await site.sync(ada)).toEqual([site.astra.users.byEmail('ada@example.com')?.id]);
  });

  test('says to check the account id, and heals when the account is made again', async (context) => {
    const site = await cluster.open(context, { settings: { accountID: crypto.randomUUID() } });
    await site.create(ada);
    await site.expectReason(site.account, 'Unavailable', /Check the account id/);
    await site.expectReason(ada, 'Unavailable');
    expect(site.astra.writes).toEqual([]);

    // The id cannot change, so resources that never reached Astra must not hold the account back.
    await site.delete(site.account);
    await site.expectGone(site.account);
    await site.create(site.accountDraft());
    await site.expectReady(site.account, ada);
  });

  test('leaves synced resources alone while it lasts', async (context) => {
    const site = await cluster.open(context);
    const ids = await site.sync(ada, adaBinding);
    site.astra.clearRequests();
    const mend = site.astra.intercept(faults.status(401));
    await site.expectReason(site.account, 'Unauthorized');
    mend();
    await site.expectReady(site.account);
    expect(await site.expectReady(ada, adaBinding)).toEqual(ids);
    expect(site.astra.writes).toEqual([]);
  });
});

async function operatorWrites() {
  const counts = Object.entries(await cluster.plane.writeCounts());
  return Object.fromEntries(counts.filter(([resource]) => /^(astra|secrets|events)/.test(resource)));
}

/** Leaves a resource in each state that can last. */
async function populate(site: Site) {
  const parked = user('parked', { firstName: '', labels: { team: 'storage' }, email: 'Parked@Example.com' });
  const last = binding('last', parked);
  await site.createSecret('password', { password: 'correct horse battery' });
  const [id] = await site.sync(
    user('lin', { initialPassword: { secretRef: { name: 'password' } } }),
    ...TEAM,
    parked,
    last,
  );
  await site.delete(last);
  await site.expectGone(last);
  site.astra.bindings.add({ userID: id, role: 'viewer' });

  const lasting = {
    Observed: user('observed', { email: 'operator@example.com', lastName: 'Differs', managementPolicy: 'Observe' }),
    NotFound: user('absent', { managementPolicy: 'Observe' }),
    AlreadyExists: user('operator'),
    Conflict: { ...ada, name: 'twin' },
    Expired: binding('expired', ada, { expiresAt: '2020-01-01T00:00:00Z' }),
    DependencyNotReady: binding('waiting', user('nobody')),
  };
  await site.create(...Object.values(lasting));
  for (const [reason, draft] of Object.entries(lasting)) await site.expectReason(draft, reason);
}

/** Between them, these give every switch each of its values. */
const SWITCH_SETS = Array.from(
  { length: Math.max(...Object.values(SWITCHES).map(({ length }) => length)) },
  (_, index) =>
    Object.fromEntries(Object.entries(SWITCHES).map(([name, values]) => [name, values[index] ?? values[0]])),
);

test('ten idle resyncs write nothing to Astra or Kubernetes, whichever way each switch is set', async (context) => {
  const settings = { resyncInterval: '1s' };
  const sites = await Promise.all(
    SWITCH_SETS.map((switches) => cluster.open(context, { astra: new AstraSimulator({ switches }), settings })),
  );
  await Promise.all(sites.map(populate));
  const resyncs = (count: number) => Promise.all(sites.map((site) => site.resyncs(count)));
  // Events trail the writes that they tell of.
  const before = await eventually(async () => {
    const counts = await operatorWrites();
    const told = cluster.operator.log.filter(({ action, level, kind }) => action || (level === 'warn' && kind));
    expect(counts.events).toBeGreaterThanOrEqual(told.length);
    await resyncs(2);
    expect(await operatorWrites()).toEqual(counts);
    return counts;
  });
  expect(before['astrausers/status']).toBeGreaterThan(0);
  for (const { astra } of sites) astra.clearRequests();

  await resyncs(10);
  expect(sites.flatMap(({ astra }) => astra.writes)).toEqual([]);
  expect(await operatorWrites()).toEqual(before);
});
