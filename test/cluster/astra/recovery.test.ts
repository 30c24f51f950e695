import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { dump, loadAll } from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { conditionOf } from '../../../src/schema/conditions.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { healthOf } from '../ship/health.ts';
import { useSharedCluster } from '../support/cluster.ts';
import { operate } from '../support/confinement.ts';
import { type Draft, NAMESPACE } from '../support/manifests.ts';
import { eventually, type Site } from '../support/site.ts';
import { addFirstPassword, filesOf, moveIn, openWithAda, syncLikeGitOps, WINDOW } from './recovery-site.ts';

const cluster = useSharedCluster();
const bare = useSharedCluster({ operator: false });

const files = filesOf();

/** Outlasts `handoverPeriod` and the lag of Astra's reads. The model tests wait for hours. */
const aLongTime = (site: Site) => site.resyncs(2);

describe.concurrent('with a recovery window, Ada keeps her id, her password and her tokens', () => {
  test.for(['its resources', 'the account too'])('git loses %s, for a second', async (what, context) => {
    const { site, expectRestored } = await openWithAda(cluster, context);
    const all = what === 'its resources' ? files : [site.accountDraft(WINDOW), ...files];
    // The deletions are still under way when the revert comes.
    site.astra.latencyMs = 200;
    await site.delete(...all);
    await sleep(1000);
    site.astra.latencyMs = 0;
    await expectRestored(all);
  });

  test('the revert brings a resource back while the account still waits for another', async (context) => {
    const { site, expectRestored } = await openWithAda(cluster, context);
    const [account, [ada]] = [site.accountDraft(WINDOW), files];
    const mend = site.astra.intercept(faults.status(503), { method: 'DELETE', path: '/tokens' });
    await site.delete(account, ...files);
    await site.expectGone(ada);
    await sleep(1000);
    await site.create(ada);
    expect((await site.get(account))?.metadata.deletionTimestamp).toBeDefined();
    mend();
    await expectRestored([account, ...files]);
  });

  test('git loses its resources for a long time', async (context) => {
    const { site, prune, expectRestored } = await openWithAda(cluster, context);
    await prune(files);
    await aLongTime(site);
    await expectRestored(files);
  });

  test.for(['its resources', 'the account too'])('git loses %s across a restart', async (what, context) => {
    const site = await bare.open(context, { settings: WINDOW });
    const operator = await operate(context, site);
    const { prune, expectRestored } = await moveIn(site);
    const all = what === 'its resources' ? files : [site.accountDraft(WINDOW), ...files];
    await prune(all);
    await operator.kill();
    await operate(context, site);
    await expectRestored(all);
  });

  test('git loses everything, and comes back on a new cluster', async (context) => {
    const { site, prune, expectRestored } = await openWithAda(cluster, context);
    await prune([site.accountDraft(WINDOW), ...files]);
    const other = await bare.open(context, { name: site.namespace, astra: site.astra, settings: WINDOW });
    await operate(context, other);
    await addFirstPassword(other);
    await expectRestored([other.accountDraft(WINDOW), ...files], other);
  });

  test("git loses the account and a whole namespace, with the account's Secret in it", async (context) => {
    const { site, expectRestored } = await openWithAda(cluster, context);
    const account = site.accountDraft(WINDOW);
    await site.delete(account);
    await site.kubectl(['delete', '--timeout=120s', 'namespace', site.namespace]);
    await site.expectGone(account);
    await site.plane.cluster.create(NAMESPACE, { metadata: { name: site.namespace } });
    await site.createSecret(site.credentials.name, { token: site.astra.token });
    await addFirstPassword(site);
    await expectRestored([account, ...files]);
  });

  test('kubectl replace --force', async (context) => {
    const { site, expectRestored } = await openWithAda(cluster, context);
    const uid = async () => (await site.get(files[0]))?.metadata.uid;
    const [before, items] = [await uid(), files.map((draft) => site.manifest(draft))];
    await site.kubectl(['replace', '--force', '-f', '-'], JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));
    expect(await uid()).not.toBe(before);
    await expectRestored(files);
  });

  test('a rename is pruned first, and applied long after', async (context) => {
    const { site, prune, expectRestored } = await openWithAda(cluster, context);
    await prune(files);
    await aLongTime(site);
    await expectRestored(filesOf({ prefix: 'new-' }));
  });

  test.for(['pruned', 'applied'])('a move to another namespace is %s first', async (first, context) => {
    const { site, prune, expectRestored } = await openWithAda(cluster, context);
    const namespace = await site.addNamespace('-new');
    const moved = filesOf({ namespace });
    await addFirstPassword(site, namespace);
    if (first === 'pruned') await prune(files);
    else await site.create(...moved).then(() => site.delete(...files));
    await expectRestored(moved);
    await site.expectGone(...files);
  });

  test('the account is renamed along with its users, pruning first', async (context) => {
    const { site, prune, expectRestored } = await openWithAda(cluster, context);
    await prune([site.accountDraft(WINDOW), ...files]);
    site.account.name += '-new';
    await expectRestored([site.accountDraft(WINDOW), ...files]);
  });

  test('kustomize adds a namePrefix, applying first', async (context) => {
    const { site, expectRestored } = await openWithAda(cluster, context);
    const before = [site.accountDraft(WINDOW), ...files];
    const after = await withPrefix(site, before);
    site.account.name = `p-${site.account.name}`;
    await site.create(...after);
    await site.delete(...before);
    await expectRestored(after);
    await site.expectGone(...before);
  });
});

async function withPrefix(site: Site, drafts: Draft[]): Promise<Draft[]> {
  const folder = join(site.plane.folder, site.namespace);
  mkdirSync(folder);
  cpSync('config/references', join(folder, 'references'), { recursive: true });
  writeFileSync(join(folder, 'all.yaml'), drafts.map((draft) => dump(site.manifest(draft))).join('---\n'));
  const kustomization = { namePrefix: 'p-', resources: ['all.yaml'], components: ['references'] };
  writeFileSync(join(folder, 'kustomization.yaml'), dump(kustomization));
  const rendered = loadAll(await site.plane.kubectl(['kustomize', folder]));
  return rendered.map(({ kind, metadata: { name }, spec }) => ({ kind, name, spec }));
}

describe.concurrent('with no window', () => {
  test('new names are Healthy and not Stalled before the old ones are pruned', async (context) => {
    const site = await cluster.open(context);
    const { expectRestored } = await moveIn(site);
    const [renamed, key] = [filesOf({ prefix: 'new-' }), await site.readSecret('key')];
    await site.create(...renamed);
    for (const draft of renamed) {
      await eventually(async () => {
        const live = await site.get(draft);
        expect([(await healthOf(live)).status, conditionOf(live.status, 'Stalled')]).toEqual(['Healthy', undefined]);
      });
    }
    await site.delete(...files);
    await expectRestored(renamed);
    expect(await site.readSecret('key')).toEqual(key);
  });

  test('the command in the message of a pruned account brings it back, with no write to Astra', async (context) => {
    const site = await cluster.open(context);
    await moveIn(site);
    site.astra.clearRequests();
    await site.delete(site.account);
    const { status } = await site.expectReason(site.account, 'Progressing', /kubectl/);
    const [, command] = conditionOf(status, 'Ready').message.split('kubectl ');
    await site.kubectl(command.replaceAll("'", '').split(' '));
    await syncLikeGitOps(site, [site.accountDraft(), ...files]);
    await site.resyncs();
    expect(site.astra.writes).toEqual([]);
  });
});
