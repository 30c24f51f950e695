import { expect, test } from 'vitest';
import { grant, user, world } from './world.ts';

/** What client-side `kubectl apply` leaves of an edit: no field, and the null in its annotation. */
function applied(document, blanks = {}) {
  const manifest = JSON.stringify({ spec: { ...document.spec, ...blanks } });
  const annotations = { 'kubectl.kubernetes.io/last-applied-configuration': manifest };
  return { ...document, metadata: { ...document.metadata, annotations } };
}

test('an edit that blanks a scope widens nothing until the field is removed', async () => {
  const { rig, apply, grantsOf } = await world();
  const everywhere = grant('ada', 'member');
  await apply(user('ada'), applied(grant('ada', 'member', { scope: { roleConstraints: [] } })));
  await apply(applied(everywhere, { scope: null }));
  expect(grantsOf('ada')).toEqual(['member']);
  expect(await rig.ready(everywhere)).toMatchObject({
    status: 'False',
    message: expect.stringContaining('spec.scope has no value'),
  });
  await apply(applied(everywhere, { labels: null }));
  expect(grantsOf('ada')).toEqual(['member *']);
});

test('an edit that blanks enabled lets nobody in, and a later patch counts', async () => {
  const { apply, person, reasonOf } = await world();
  await apply(user('ada', { enabled: false }));
  await apply(applied(user('ada'), { enabled: null }));
  expect(person('ada').isEnabled).toBe('false');
  await apply(applied(user('ada', { enabled: false }), { enabled: null }));
  expect(await reasonOf(user('ada'))).toBe('Synced');
});

test('a blank limit of a tenant holds up that tenant alone, until it is removed', async () => {
  const { apply, account, reasonsOf, messageOf } = await world();
  const tenants = account.spec.tenants.map((it, index) => (index === 1 ? { ...it, clusters: null } : it));
  const users = [user('ada'), user('bob', {}, 'admins')];
  await apply(applied(account, { tenants }));
  await apply(...users);
  expect(await reasonsOf(...users)).toEqual(['Synced', 'NotPermitted']);
  expect(await messageOf(users[1])).toContain('spec.tenants.1.clusters has no value');
  await apply(applied(account));
  expect(await reasonsOf(...users)).toEqual(['Synced', 'Synced']);
});
