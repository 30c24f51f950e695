import { expect, test } from 'vitest';
import { ElementClient } from '../../../src/systems/element/api/client.ts';
import { plan } from '../../../src/systems/element/plan/plan.ts';
import { system } from '../../../src/systems/element/system.ts';
import { admin, cluster, fromConfigMap, idp } from '../../support/element/resources.ts';
import { startElement } from '../../support/element/start.ts';
import { audited, moves, planner, steps } from '../../support/plan.ts';

async function managed(documents) {
  const world = await startElement();
  await world.apply(...documents);
  const client = new ElementClient(world.sim.send, world.sim.credentials);
  return { ...world, plan: planner(system, world.sim, (request) => plan(client, request)) };
}

test('the steps of a plan are the writes that the operator then makes', async () => {
  const gone = admin('old', ['read']);
  const base = [cluster(), idp('corp'), admin('ops', ['volumes', 'read']), gone];
  const head = [cluster(), idp('corp', { enabled: true }), admin('ops', ['read']), admin('root', ['administrator'])];
  const { rig, plan } = await managed(base);
  const result = await plan(head, { base });
  expect([result.problems, moves(result)]).toEqual([
    [],
    ['group=root +administrator', 'group=old -read', 'group=ops -volumes'],
  ]);
  const applying = () => Promise.all([rig.apply(...head), rig.delete(gone)]).then(() => rig.advance(61_000));
  expect(steps(result)).toEqual(await audited(rig, applying));
  expect(await plan(head, { base: head })).toMatchObject({ changes: [], edits: [], problems: [], notes: [] });
});

test('pruning finds an admin by its label, even a shortened one, and the guard holds', async () => {
  const long = admin('a'.repeat(70), ['read'], { username: 'group=long' });
  const { plan } = await managed([idp('corp', { enabled: true }), admin('root', ['administrator']), long]);
  expect((await plan([])).changes).toEqual([]);
  const pruned = await plan([], { prune: true });
  expect(steps(pruned)).toEqual(['Deleted IdP admin group=long']);
  expect(pruned.problems).toMatchObject([{ resource: 'identity/root', reason: 'Protected' }]);
  expect(pruned.notes).toContainEqual(expect.stringContaining('--prune cannot see'));
});

test('metadata that is not among the manifests is assumed, or the resource is not planned', async () => {
  const { plan } = await managed([idp('corp')]);
  const result = await plan([idp('corp', fromConfigMap), idp('new', fromConfigMap)]);
  expect(result).toMatchObject({ changes: [], problems: [], unplanned: [{ resource: 'identity/new' }] });
  expect(result.notes).toContainEqual(expect.stringContaining('ConfigMap identity/saml holds the metadata'));
});
