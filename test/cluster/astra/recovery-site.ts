import assert from 'node:assert/strict';
import type { TestContext } from 'vitest';
import { SECRET } from '../../../src/kube/cluster.ts';
import { isReady } from '../../../src/schema/conditions.ts';
import { isTerminating } from '../../../src/schema/resource.ts';
import type { TestCluster } from '../support/cluster.ts';
import { binding, type Draft, token, user } from '../support/manifests.ts';
import { eventually, type Site } from '../support/site.ts';

export const WINDOW = { recoveryWindow: '1h' };

const EMAIL = 'ada@example.com';
const FIRST_PASSWORD = { password: 'First-password-1' };

/** What git holds for Ada. */
export function filesOf({ prefix = '', namespace, account }: Record<string, string> = {}): Draft[] {
  const ada = user(`${prefix}ada`, { email: EMAIL, initialPassword: { secretRef: { name: 'first' } } });
  const accountRef = account && { accountRef: { name: account } };
  const drafts = [ada, binding(`${prefix}ada`, ada), token(`${prefix}key`, ada, { secretName: 'key' })];
  return drafts.map((draft) => ({ ...draft, namespace, spec: { ...draft.spec, ...accountRef } }));
}

export const addFirstPassword = (site: Site, namespace = site.namespace) =>
  site.plane.cluster.create(SECRET, { metadata: { namespace, name: 'first' }, stringData: FIRST_PASSWORD });

/** As a GitOps tool does, and nothing more: makes what is missing, again and again, until all is healthy. */
export const syncLikeGitOps = (site: Site, drafts: Draft[]) =>
  eventually(async () => {
    for (const draft of drafts) if (!(await site.get(draft))) await site.create(draft);
    for (const draft of drafts) {
      const live = await site.get(draft);
      assert(live && isReady(live) && !isTerminating(live), `${draft.kind}: ${JSON.stringify(live?.status)}`);
    }
  });

/** Once the files are synced, Ada chooses a password and makes a personal token. */
export async function moveIn(site: Site, files = filesOf()) {
  const { astra } = site;
  await addFirstPassword(site, files[0].namespace);
  await syncLikeGitOps(site, files);
  const { id } = astra.users.byEmail(EMAIL);
  astra.credentials.setPassword(id, 'Her-own-password-2');
  const personal = astra.tokens.add({ userID: id, name: 'laptop' });

  return {
    prune: async (drafts: Draft[]) => {
      await site.delete(...drafts);
      await site.expectGone(...drafts);
      assert.equal(astra.users.get(id)?.isEnabled, 'false');
    },

    /** Syncs, and finds Ada as she was. */
    expectRestored: async (drafts: Draft[], on = site) => {
      await syncLikeGitOps(on, drafts);
      const ada = astra.users.byEmail(EMAIL);
      assert.deepEqual([ada?.id, ada?.isEnabled], [id, 'true']);
      assert.equal(astra.credentials.passwordOf(id)?.password, 'Her-own-password-2');
      assert(
        astra.tokens.of(id).some((it) => it.id === personal.id),
        'her personal token is gone',
      );
      assert.deepEqual(
        astra.bindings.of(id).map(({ role }) => role),
        ['member'],
      );
    },
  };
}

export async function openWithAda(cluster: TestCluster, context: TestContext) {
  const site = await cluster.open(context, { settings: WINDOW });
  return { site, ...(await moveIn(site)) };
}
