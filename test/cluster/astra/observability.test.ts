import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { conditionOf, isReady } from '../../../src/schema/conditions.ts';
import { EVENT, type KubeObject } from '../../../src/kube/cluster.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { useCluster } from '../support/cluster.ts';
import { hold } from '../support/hold.ts';
import { type Draft, group, typeOf, user } from '../support/manifests.ts';
import { eventually, type Site, type Stored } from '../support/site.ts';
import { ada, adaBinding, adaToken, sres, sresBinding, TEAM } from '../support/team.ts';

const cluster = useCluster();

const eventsOf = async ({ namespace }: Site) =>
  (await cluster.plane.cluster.list<KubeObject & { type: string; message: string }>(EVENT, { namespace })).items;

const writesLoggedFor = ({ namespace }: Site) =>
  cluster.operator.log.filter(({ action, resource }) => action && resource?.startsWith(`${namespace}/`));

const initialPassword = { secretRef: { name: 'password' } };

describe.concurrent('a stale Ready is never visible', () => {
  test('a new resource of any kind is at generation -1', async (context) => {
    const site = await cluster.open(context);
    for (const draft of [...TEAM, { ...site.accountDraft(), name: 'unseen' }]) {
      const args = ['create', '--dry-run=server', '-o', 'jsonpath={.status}', '-f', '-'];
      expect(await site.kubectl(args, JSON.stringify(site.manifest(draft)))).toBe('{"observedGeneration":-1}');
    }
  });

  test.for<[string, Draft, object]>([
    ['user', ada, { lastName: 'Lovelace' }],
    ['group', sres, { name: 'Site reliability' }],
    ['binding', adaBinding, { role: 'viewer' }],
    ['token', adaToken, { revision: 2 }],
  ])('kubectl wait does not pass while the edit of a %s is on its way', async ([, draft, edit], context) => {
    const site = await cluster.open(context);
    await site.sync(...TEAM);
    const write = hold(site.astra, { write: true });
    const wait = (timeout: string) =>
      site.kubectl(['wait', '--for=condition=Ready', `--timeout=${timeout}`, `${draft.kind}/${draft.name}`]);
    await site.edit(draft, edit);
    await write.arrived;
    expect((await site.get(draft))?.status).toMatchObject({
      observedGeneration: 1,
      conditions: [{ observedGeneration: 1 }],
    });
    await expect(wait('0')).rejects.toThrow(/condition not met|timed out/);
    write.release();
    expect(await wait('90s')).toContain('condition met');
  });

  test('Ready speaks of the spec that was applied, also when it is edited in mid-reconcile', async (context) => {
    const site = await cluster.open(context);
    const [id = ''] = await site.sync(ada);
    const versions: Stored[] = [];
    const watching = new AbortController();
    context.onTestFinished(() => watching.abort());
    const first = hold(site.astra, { method: 'PUT', times: 1 });
    const second = hold(site.astra, { method: 'PUT', when: ({ body }) => body?.includes('Second') ?? false });
    const { resourceVersion } = (await site.edit(ada, { lastName: 'First' })).metadata;
    const request = { namespace: site.namespace, resourceVersion, signal: watching.signal };
    void cluster.plane.cluster.watch<Stored>(typeOf(ada), request, ({ type, object }) => {
      if (type === 'MODIFIED') versions.push(object);
    });
    await first.arrived;
    await site.edit(ada, { lastName: 'Second' });
    first.release();
    await second.arrived;
    const observed = ({ status }: Stored) => [
      status?.observedGeneration,
      conditionOf(status, 'Ready')?.observedGeneration,
    ];
    expect(isReady(await site.get(ada))).toBe(false);
    second.release();
    await site.expectReady(ada);
    await eventually(() => expect(isReady(versions.at(-1))).toBe(true));
    // The second edit, and then the only Ready that follows it.
    const ready = versions.filter(({ status }) => conditionOf(status, 'Ready')?.status === 'True');
    expect(ready.map(observed)).toEqual([
      [1, 1],
      [3, 3],
    ]);
    expect(site.astra.users.get(id)?.lastName).toBe('Second');
  });

  test('an edit during an outage turns Ready false', async (context) => {
    const site = await cluster.open(context);
    await site.sync(ada);
    site.astra.intercept(faults.status(503));
    await site.expectReason(site.account, 'Unavailable');
    await site.edit(ada, { enabled: false });
    const { status } = await site.expectReason(ada, 'Unavailable');
    expect(status?.conditions).toMatchObject([
      { type: 'Ready', status: 'False', observedGeneration: 2 },
      { type: 'Reconciling', status: 'True', observedGeneration: 2 },
    ]);
  });
});

test.concurrent('each remote write gives one log line and one Event', async (context) => {
  const site = await cluster.open(context);
  await site.createSecret('password', { password: 'correct horse battery' });
  const [id = ''] = await site.sync(user('ada', { initialPassword }), sres, adaBinding, sresBinding, adaToken);
  await site.edit(ada, { firstName: 'Ada', phone: '555 0100' });
  await site.edit(adaToken, { revision: 2, name: 'renamed' });
  await site.expectReady(ada, adaToken);
  for (const draft of [adaBinding, adaToken, sresBinding, sres, ada]) {
    await site.delete(draft);
    await site.expectGone(draft);
  }

  await eventually(() => expect(writesLoggedFor(site)).toHaveLength(site.astra.writes.length));
  const lines = writesLoggedFor(site);
  expect(lines).toContainEqual(
    expect.objectContaining({ kind: 'AstraUser', action: 'Updated', fields: ['firstName', 'phone'], id }),
  );
  expect(lines.filter((line) => !line.id)).toEqual([]);
  await eventually(async () => {
    const told = (await eventsOf(site)).filter(({ type }) => type === 'Normal').map(({ message }) => message);
    expect(told.sort()).toEqual(lines.map(({ msg }) => msg).sort());
  });
});

test('an account that hangs does not hold back the Events of another', async (context) => {
  const [stuck, site] = [await cluster.open(context), await cluster.open(context)];
  await stuck.expectReady(stuck.account);
  await stuck.edit(stuck.account, { maxConcurrentRequests: 1 });
  const writes = hold(stuck.astra, { write: true });
  context.onTestFinished(writes.release);
  await stuck.create(...Array.from({ length: 20 }, (_, index) => group(`group${index}`)));
  await writes.arrived;
  await site.sync(ada);
  await eventually(async () => expect(await eventsOf(site)).toMatchObject([{ reason: 'Created' }]));
});

test('no token or password shows in a log, an Event, a status or a metric', async (context) => {
  const site = await cluster.open(context);
  const [refused, password, wrongToken] = ['sh0rt!', 'correct horse battery', 'a-token-that-is-wrong'];
  const tokenNow = async () => (await site.readSecret(adaToken.name))?.token ?? '';
  const seen: unknown[] = [];
  const look = async () => seen.push(await site.resources(), await site.get(site.account));

  await site.createSecret('password', { password: refused });
  await site.create(user('ada', { initialPassword }));
  await site.expectReason(ada, 'Rejected');
  await look();
  await site.patch({ kind: 'Secret', name: 'password' }, { stringData: { password } });
  await site.sync(adaBinding, adaToken);
  const firstToken = await tokenNow();
  site.astra.intercept(
    faults.spoil((reply) => ({ ...reply, body: reply.body.slice(0, -1) })),
    { method: 'POST', times: 1 },
  );
  await site.edit(adaToken, { revision: 2 });
  await site.expectReady(adaToken);
  await site.patch(site.credentials, { stringData: { token: wrongToken } });
  await site.expectReason(site.account, 'Unauthorized');
  await look();
  await eventually(async () => expect(JSON.stringify(await eventsOf(site))).toMatch(/Issued token/));

  const events = await cluster.plane.cluster.list(EVENT);
  const shown =
    JSON.stringify([seen, events]) + cluster.operator.output + (await cluster.operator.probe('/metrics')).text;
  const forms = (value: string) => [
    value,
    Buffer.from(value).toString('base64'),
    ...['sha256', 'sha1', 'md5'].map((hash) => createHash(hash).update(value).digest('hex').slice(0, 12)),
  ];
  const secrets = [refused, password, wrongToken, site.astra.token, firstToken, await tokenNow()];
  expect(secrets.flatMap(forms).filter((form) => shown.includes(form))).toEqual([]);
});
