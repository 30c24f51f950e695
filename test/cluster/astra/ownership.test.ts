import { describe, expect, test } from 'vitest';
import { conditionOf } from '../../../src/schema/conditions.ts';
import { useSharedCluster } from '../support/cluster.ts';
import { binding, type Draft, group, token, user } from '../support/manifests.ts';
import { eventually, type Site } from '../support/site.ts';
import { ada, adaBinding, adaToken, sres, sresBinding } from '../support/team.ts';

const cluster = useSharedCluster();

/** Long enough for a loaded machine. A handover does not wait for it to end. */
const settings = { handoverPeriod: '2m' };

const ORDERS = {
  async 'pruning first'(site: Site, old: Draft[], fresh: Draft[]) {
    await site.delete(...old);
    for (const draft of old) {
      if (/User|Group/.test(draft.kind)) await site.expectReason(draft, 'Progressing', /Waiting up to 2m/);
      else await site.expectGone(draft);
    }
    await site.create(...fresh);
  },
  async 'applying first'(site: Site, old: Draft[], fresh: Draft[]) {
    await site.create(...fresh);
    for (const draft of fresh)
      await eventually(async () => expect((await site.get(draft))?.status?.conditions).toBeDefined());
    await site.delete(...old);
  },
};

const grantsOf = ({ astra }: Site, id = '') =>
  astra.bindings.of(id).map(({ role, roleConstraints }) => `${role} of ${roleConstraints.length}`);

describe.for(Object.entries(ORDERS))('a rename, %s', { concurrent: true }, ([, replace]) => {
  describe.for(['Park', 'DeleteUser'])('under %s', (lastBindingPolicy) => {
    const before = user('ada', { lastBindingPolicy });
    const after = { ...before, name: 'lovelace' };

    async function expectAdaKept(site: Site, change: () => Promise<Draft[]>) {
      const [id = ''] = await site.sync(before, adaBinding);
      const personal = site.astra.tokens.add({ userID: id }).token;
      const drafts = await change();
      expect((await site.expectReady(...drafts))[0]).toBe(id);
      await eventually(() => expect(site.astra.users.get(id)?.isEnabled).toBe('true'));
      await site.resyncs();
      expect(grantsOf(site, id)).toEqual(['member of 1']);
      expect(site.astra.tokens.works(personal)).toBe(true);
      await eventually(async () => expect(await site.resources()).toHaveLength(drafts.length));
    }

    test('keeps a user, with its binding and its token', async (context) => {
      const site = await cluster.open(context, { settings });
      await expectAdaKept(site, async () => {
        const ids = await site.sync(adaToken);
        await replace(site, [before], [after]);
        for (const draft of [adaBinding, adaToken]) await site.edit(draft, { userRef: { name: after.name } });
        expect(await site.expectReady(adaToken)).toEqual(ids);
        return [after, adaBinding, adaToken];
      });
    });

    test('keeps the user of a last binding', async (context) => {
      const site = await cluster.open(context, { settings });
      await expectAdaKept(site, async () => {
        const renamed = { ...adaBinding, name: 'renamed' };
        await replace(site, [adaBinding], [renamed]);
        return [before, renamed];
      });
    });

    test('keeps a user that is renamed along with its binding', async (context) => {
      const site = await cluster.open(context, { settings });
      await expectAdaKept(site, async () => {
        const fresh = [after, binding('renamed', after, { ...adaBinding.spec, userRef: { name: after.name } })];
        await replace(site, [before, adaBinding], fresh);
        return fresh;
      });
    });

    test('keeps a user that moves to another namespace', async (context) => {
      const site = await cluster.open(context, { settings });
      await expectAdaKept(site, async () => {
        const namespace = await site.addNamespace('-new');
        const moved = [before, adaBinding].map((draft) => ({ ...draft, namespace }));
        await replace(site, [before, adaBinding], moved);
        return moved;
      });
    });
  });

  test('keeps a group and its binding', async (context) => {
    const site = await cluster.open(context, { settings });
    const ids = await site.sync(sres, sresBinding);
    const renamed = group('renamed', sres.spec);
    await replace(site, [sres], [renamed]);
    await site.edit(sresBinding, { groupRef: { name: renamed.name } });
    await site.expectGone(sres);
    expect(await site.expectReady(renamed, sresBinding)).toEqual(ids);
  });

  test('keeps a group that moves to another namespace', async (context) => {
    const site = await cluster.open(context, { settings });
    const [id] = await site.sync(sres, sresBinding);
    const namespace = await site.addNamespace('-new');
    const moved = [sres, sresBinding].map((draft) => ({ ...draft, namespace }));
    await replace(site, [sres, sresBinding], moved);
    await site.expectGone(sres, sresBinding);
    expect((await site.expectReady(...moved))[0]).toBe(id);
    expect(grantsOf(site, id)).toEqual(['admin of 1']);
  });

  test("leaves one token, which works and is in the token's Secret", async (context) => {
    const site = await cluster.open(context, { settings });
    const [id = ''] = await site.sync(ada, adaBinding, adaToken);
    const renamed = token('renamed', ada, { secretName: adaToken.name });
    await replace(site, [adaToken], [renamed]);
    await site.expectGone(adaToken);
    const ids = await site.expectReady(renamed);
    expect(site.astra.tokens.of(id).map((it) => it.id)).toEqual(ids);
    expect(site.astra.tokens.works((await site.readSecret(adaToken.name))?.token ?? '')).toBe(true);
  });
});

describe.concurrent('the last binding', () => {
  test('a user whose last two bindings go at once survives, without access', async (context) => {
    const site = await cluster.open(context);
    const second = binding('second', ada, { role: 'admin' });
    const [id = ''] = await site.sync(ada, adaBinding, second);
    site.astra.latencyMs = 20;
    await site.delete(adaBinding, second);
    await site.expectGone(adaBinding, second);
    expect(site.astra.users.get(id)?.isEnabled).toBe('false');
    expect(grantsOf(site, id)).toEqual(['viewer of 0']);
    await eventually(async () => expect(conditionOf((await site.get(ada))?.status, 'Parked')?.status).toBe('True'));
    expect(await site.expectReady(ada)).toEqual([id]);
  });

  test('pointing a binding at a user that does not exist ends the old grant', async (context) => {
    const site = await cluster.open(context);
    const [id = ''] = await site.sync(ada, adaBinding);
    await site.edit(adaBinding, { userRef: { name: 'nobody' } });
    await site.expectReason(adaBinding, 'DependencyNotReady', /AstraUser\/nobody does not exist/);
    expect(site.astra.users.get(id)?.isEnabled).toBe('false');
    expect(grantsOf(site, id)).toEqual(['viewer of 0']);
  });

  test('under DeleteUser the user goes with it, and is made again for a new binding', async (context) => {
    const site = await cluster.open(context);
    await site.sync(user('ada', { lastBindingPolicy: 'DeleteUser' }), adaBinding);
    await site.delete(adaBinding);
    await site.expectReason(ada, 'RemovedWithLastBinding');
    await site.resyncs();
    expect(site.astra.users.byEmail('ada@example.com')).toBeUndefined();
    await site.sync(adaBinding);
    expect(grantsOf(site, site.astra.users.byEmail('ada@example.com')?.id)).toEqual(['member of 1']);
  });
});

test.concurrent('of two namespaces that claim one email at once, one wins for good', async (context) => {
  const site = await cluster.open(context);
  site.astra.switches.emailUniqueness = 'exact';
  site.astra.latencyMs = 20;
  const claims = [
    { ...ada, namespace: await site.addNamespace('-z') },
    {
      ...user('ada', { email: 'ADA@Example.com', adoptionPolicy: 'Always' }),
      namespace: await site.addNamespace('-a'),
    },
  ];
  await site.expectReady(site.account);
  await Promise.all(claims.map((claim) => site.create(claim)));
  const [winner, loser] = await eventually(async () => {
    const reasons = await Promise.all(
      claims.map(async (it) => conditionOf((await site.get(it))?.status, 'Ready')?.reason),
    );
    expect(new Set(reasons)).toEqual(new Set(['Synced', 'Conflict']));
    return (reasons[0] === 'Synced' ? claims : claims.toReversed()) as [Draft, Draft];
  });
  await site.resyncs(2);
  await site.expectReason(loser, 'Conflict', new RegExp(`AstraUser ${winner.namespace}/ada`));

  await site.delete(loser);
  await site.expectGone(loser);
  await site.resyncs();
  await site.expectReady(winner);
  expect(site.astra.writes.map(({ method, route }) => `${method} ${route}`)).toEqual(['POST users']);
});
