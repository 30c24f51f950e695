import { describe, expect, test } from 'vitest';
import { labelsOf } from '../../../src/systems/astra/simulator/objects.ts';
import { FINALIZER } from '../../../src/schema/resource.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { useSharedCluster } from '../support/cluster.ts';
import { operate, proxyFor } from '../support/confinement.ts';
import { binding, type Draft, secret, typeOf, user } from '../support/manifests.ts';
import type { OperatorProcess } from '../support/operator.ts';
import { Saboteur } from '../support/saboteur.ts';
import { eventually, type Site } from '../support/site.ts';
import { ada, adaBinding, adaToken, contentsOf, sres, sresBinding, TEAM } from '../support/team.ts';

const cluster = useSharedCluster({ operator: false });

const PASSWORD = 'correct horse battery';
const initialPassword = { secretRef: { name: 'password' }, mustChange: false };

/** Takes a user, its binding and its token from creation to deletion. Each is there exactly once at every stop. */
async function expectWholeLife(site: Site) {
  const { astra } = site;
  const before = contentsOf(astra);
  const made: string[] = [];
  astra.onChange(({ kind, before: old }) => {
    if (!old) made.push(kind);
  });
  const expectOneToken = (userID: string) =>
    eventually(async () => {
      const held = astra.tokens.byValue((await site.readSecret(adaToken.name))?.token ?? '');
      expect(astra.tokens.of(userID)).toEqual([expect.objectContaining({ id: held?.id })]);
    }, site.patienceMs);

  await site.createSecret('password', { password: PASSWORD });
  const [id = '', bindingID, tokenID] = await site.sync(user('ada', { initialPassword }), adaBinding, adaToken);
  expect(astra.canSignIn('ada@example.com', PASSWORD)).toBe(true);
  await expectOneToken(id);

  await site.edit(adaToken, { revision: 2, rotation: { overlap: '1s' } });
  expect(await site.expectReady(adaToken)).not.toEqual([tokenID]);
  await expectOneToken(id);

  await site.delete(adaBinding);
  await site.expectGone(adaBinding);
  expect(astra.users.get(id)?.isEnabled).toBe('false');
  expect(astra.bindings.of(id)).toMatchObject([{ role: 'viewer', roleConstraints: [] }]);

  const next = binding('next', ada);
  expect(await site.sync(next)).toEqual([bindingID]);
  await eventually(() => expect(astra.canSignIn('ada@example.com', PASSWORD)).toBe(true), site.patienceMs);
  expect(astra.bindings.of(id).map((it) => Object.keys(labelsOf(it)))).toEqual([['astra-operator.io/owner']]);

  await site.delete(adaToken, next, ada);
  await site.expectGone(adaToken, next, ada, secret(adaToken.name));
  expect(contentsOf(astra)).toEqual(before);
  expect(made.filter((kind) => /user|binding/i.test(kind))).toHaveLength(2);
}

describe.concurrent('a whole life needs no human', { timeout: 900_000 }, () => {
  test.for(['before', 'after'] as const)('when the process is killed %s each write', async (moment, context) => {
    const site = await cluster.open(context, { settings: { resyncInterval: '1m' } });
    // One expectation may span a dozen restarts.
    site.patienceMs *= 4;
    const saboteur = new Saboteur(moment, await proxyFor(site), site.astra);
    context.onTestFinished(() => saboteur.stop());
    await Promise.race([expectWholeLife(site), saboteur.failed]);
    const struck = [...saboteur.struck].join('\n');
    for (const write of [/^POST users /m, /^POST \S+tokens /m, /^PUT roleBindings/m, /^DELETE users\/\{id\} /m]) {
      expect(struck).toMatch(write);
    }
    for (const write of [/^POST \S+secrets /m, /^PATCH \S+status /m, /finalizers/]) expect(struck).toMatch(write);
  });

  test('when the first reply to each kind of write is lost', async (context) => {
    const site = await cluster.open(context);
    const proxy = await proxyFor(site);
    const lost = new Set<string>();
    const isFirst = (write: string) => !lost.has(write) && Boolean(lost.add(write));
    site.astra.intercept(faults.lostReply(), {
      write: true,
      when: ({ method, route }) => isFirst(`${method} ${route}`),
    });
    proxy.afterWrite = ({ method, path }) => (isFirst(`${method} ${path}`) ? 'reset' : undefined);
    await operate(context, site, proxy);
    await expectWholeLife(site);
    expect([...lost]).toEqual(expect.arrayContaining(['POST users', 'POST roleBindings', 'POST users/{id}/tokens']));
  });

  test('when lists and watches lag', async (context) => {
    const site = await cluster.open(context);
    const proxy = await proxyFor(site);
    proxy.lagMs = 300;
    site.astra.lagLists(1500);
    await operate(context, site, proxy);
    await expectWholeLife(site);
  });
});

describe.concurrent('a restore keeps every id, and writes nothing to Astra', () => {
  const withPassword = user('lin', { initialPassword });
  const parked = user('parked');
  const drafts = [withPassword, parked, ...TEAM];

  /** Each is given time to act before the next arrives. Backup tools keep finalizers; git has none. */
  async function restore(site: Site, order: Draft[], finalizers: string[]) {
    for (const draft of order) {
      const manifest = site.manifest(draft);
      await cluster.plane.cluster.create(typeOf(draft), {
        ...manifest,
        metadata: { ...manifest.metadata, finalizers },
      });
      await eventually(async () => expect((await site.get(draft))?.status?.conditions).toBeDefined());
    }
  }

  async function loseCluster(site: Site, operator: OperatorProcess) {
    await operator.kill();
    await site.erase(site.account, ...drafts);
    for (const name of [site.credentials.name, adaToken.name]) {
      const copy = await site.get(secret(name));
      await site.delete(secret(name));
      const metadata = { ...copy?.metadata, name, uid: undefined, resourceVersion: undefined };
      await cluster.plane.cluster.create(typeOf(secret(name)), { ...copy, metadata });
    }
  }

  test.for<[string, (account: Draft) => Draft[], string[]]>([
    ['with the account first', (account) => [account, ...drafts], []],
    ['with the account last', (account) => [...drafts.toReversed(), account], [FINALIZER]],
    [
      'with grants before principals',
      (account) => [account, adaToken, sresBinding, adaBinding, sres, ada, parked, withPassword],
      [FINALIZER],
    ],
  ])('%s', async ([, order, finalizers], context) => {
    const site = await cluster.open(context, { settings: { resyncInterval: '1s' } });
    const first = await operate(context, site);
    await site.createSecret('password', { password: PASSWORD });
    const last = binding('last', parked);
    const [, ...ids] = await site.sync(last, ...drafts);
    await site.delete(last);
    await site.expectGone(last);
    site.astra.credentials.setPassword(ids[0] ?? '', 'chosen by Lin');
    const stored = await site.readSecret(adaToken.name);

    await loseCluster(site, first);
    site.astra.clearRequests();
    await operate(context, site);
    await restore(site, order(site.accountDraft({ resyncInterval: '1s' })), finalizers);
    expect(await site.expectReady(...drafts)).toEqual(ids);
    await site.resyncs(2);
    expect(site.astra.writes).toEqual([]);
    expect(await site.readSecret(adaToken.name)).toEqual(stored);
  });
});

test.concurrent("after a restart without the account's Secret, a deletion asks for it or for Retain", async (context) => {
  const site = await cluster.open(context);
  const first = await operate(context, site);
  await site.sync(ada, sres);
  await first.kill();
  await site.delete(site.credentials, ada, sres);
  await operate(context, site);
  await site.expectReason(ada, 'DependencyNotReady', /astra-credentials does not exist. Create it.*Retain/);
  await site.edit(ada, { deletionPolicy: 'Retain' });
  await site.expectGone(ada);

  await site.createSecret(site.credentials.name, { token: site.astra.token });
  await site.expectGone(sres);
  expect(site.astra.groups.size).toBe(0);
  expect(site.astra.users.byEmail('ada@example.com')?.isEnabled).toBe('true');
});
