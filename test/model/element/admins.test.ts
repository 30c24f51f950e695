import { describe, expect, test } from 'vitest';
import { errorReply } from '../../../src/systems/element/simulator/simulator.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { admin, cluster, idp, mappingOf, signedIn } from '../../support/element/resources.ts';
import { startElement } from '../../support/element/start.ts';

const OWNER = 'astra-operator.io/owner';
const root = admin('root', ['administrator']);
const ops = admin('ops', ['volumes']);
const byHand = (sim, fields = {}) =>
  sim.state.addAdmin({ username: 'group=ops', authMethod: 'Idp', access: ['nodes'], ...fields });

/** Single sign-on is on, `root` is its one administrator, and bob has signed in through `ops`. */
async function startSignedIn(access: string[], behaviour = {}) {
  const element = await startElement(behaviour);
  await element.apply(root, admin('ops', access), idp('corp', { enabled: true }));
  element.sim.signInWithIdp('bob', ['group=ops']);
  element.takeWrites();
  return element;
}

describe('access', () => {
  test.each([
    [['volumes', 'nodes'], ['volumes'], []],
    [['volumes'], ['nodes'], []],
    [['administrator'], ['read'], []],
    [['supportAdmin'], ['administrator'], []],
    [['volumes', 'read'], ['volumes'], []],
    [['volumes'], ['volumes', 'nodes'], ['bob']],
    [['volumes'], ['administrator'], ['bob']],
  ])('from %j to %j leaves %j signed in', async (from, to, left) => {
    const { sim, apply } = await startSignedIn(from);
    await apply(admin('ops', to));
    expect(mappingOf(sim, 'ops').access.toSorted()).toEqual(to.toSorted());
    expect(signedIn(sim)).toEqual(left);
  });

  test('is a set: order and repeats cause no write', async () => {
    const { apply, takeWrites, reason } = await startSignedIn(['nodes', 'volumes']);
    await apply(admin('ops', ['volumes', 'nodes', 'nodes']));
    expect([takeWrites(), await reason(ops)]).toEqual([[], 'Synced']);
  });

  test('that was widened by hand is put right, and whoever signed in with it is signed out', async () => {
    const { sim, resync } = await startSignedIn(['volumes']);
    mappingOf(sim, 'ops').access.push('read');
    await resync();
    expect([mappingOf(sim, 'ops').access, signedIn(sim)]).toEqual([['volumes'], []]);
  });

  test('is not Ready until the sessions have ended, even if the spec goes back', async () => {
    const { sim, apply, reason, resync } = await startSignedIn(['volumes', 'nodes']);
    const heal = sim.intercept(faults.answer(errorReply('xDBVersionMismatch')), {
      route: 'DeleteAuthSessionsByClusterAdmin',
    });
    await apply(ops);
    expect(await reason(ops)).toBe('Unavailable');
    await apply(admin('ops', ['volumes', 'nodes']));
    heal();
    await resync();
    expect([await reason(ops), signedIn(sim)]).toEqual(['Synced', []]);
  });

  test('shows what Element refuses, and signs nobody out for it', async () => {
    const { sim, rig, apply } = await startSignedIn(['volumes']);
    sim.intercept(faults.answer(errorReply('xInvalidParameter', 'bad access')), { route: 'ModifyClusterAdmin' });
    await apply(admin('ops', ['nodes']));
    expect(await rig.ready(ops)).toMatchObject({ reason: 'Rejected', message: expect.stringContaining('access') });
    await apply(ops);
    expect(signedIn(sim)).toEqual(['bob']);
  });

  test('takes away what the spec drops even though Element refuses what it adds', async () => {
    const { sim, apply, reason } = await startSignedIn(['volumes', 'nodes']);
    sim.state.version = '12.3';
    await apply(admin('ops', ['volumes', 'supportAdmin']));
    expect([mappingOf(sim, 'ops').access, signedIn(sim), await reason(ops)]).toEqual([['volumes'], [], 'Rejected']);
  });

  test('takes away all that there was when Element refuses what replaces it', async () => {
    const { sim, apply, reason } = await startSignedIn(['volumes']);
    sim.state.version = '12.3';
    await apply(admin('ops', ['supportAdmin']));
    expect([mappingOf(sim, 'ops').access, signedIn(sim), await reason(ops)]).toEqual([[], [], 'Rejected']);
  });

  test('is narrowed and then widened with no wait between', async () => {
    const { sim, rig } = await startSignedIn(['volumes', 'nodes']);
    await rig.apply(admin('ops', ['volumes', 'drives']));
    await rig.advance(100);
    expect(mappingOf(sim, 'ops').access.toSorted()).toEqual(['drives', 'volumes']);
  });

  test('still narrows, and never widens, for a namespace that lost its place', async () => {
    const { sim, apply, reason } = await startSignedIn(['volumes', 'nodes']);
    await apply(cluster({ tenants: [] }));
    await apply(admin('ops', ['volumes', 'drives']));
    expect([mappingOf(sim, 'ops').access, signedIn(sim), await reason(ops)]).toEqual([['volumes'], [], 'NotPermitted']);
  });
});

describe('ownership', () => {
  test("adopting needs a policy, and keeps other people's attributes", async () => {
    const { sim, apply, reason } = await startElement();
    const existing = byHand(sim, { attributes: { ticket: { id: 7 } } });
    await apply(ops);
    expect([await reason(ops), sim.writes]).toEqual(['AlreadyExists', []]);
    await apply(admin('ops', ['volumes'], { adoptionPolicy: 'IfUnowned' }));
    expect(existing).toMatchObject({
      access: ['volumes'],
      attributes: { ticket: { id: 7 }, [OWNER]: 'prod.identity.ops' },
    });
  });

  test.each(['Cluster', 'Ldap'])('never touches a %s admin, even with our name and mark', async (authMethod) => {
    const { sim, apply, remove, reason, takeWrites } = await startElement();
    const other = byHand(sim, { authMethod, attributes: { [OWNER]: 'prod.identity.ops' } });
    await apply(admin('ops', ['volumes'], { adoptionPolicy: 'Always' }));
    expect(await reason(ops)).toBe('Rejected');
    await remove(ops);
    expect([takeWrites(), sim.state.admins[1], other.access]).toEqual([['AddIdpClusterAdmin'], other, ['nodes']]);
  });

  test('tells pairs apart by case', async () => {
    const { sim, apply } = await startElement();
    byHand(sim, { username: 'group=OPS' });
    await apply(ops);
    expect(sim.state.admins.map(({ username }) => username)).toEqual(['admin', 'group=OPS', 'group=ops']);
  });

  test('leaves alone the admin that got the id of ours', async () => {
    const { sim, apply, remove, rig } = await startElement({ reusesAdminIDs: true });
    await apply(ops);
    sim.state.admins.pop();
    const successor = byHand(sim, { username: 'group=other' });
    expect(String(successor.clusterAdminID)).toBe((await rig.get(ops)).status.id);
    await remove(ops);
    expect([await rig.get(ops), sim.state.admins[1]]).toEqual([undefined, successor]);
  });

  test('a retained admin is not the property of a later resource of the same name', async () => {
    const { sim, apply, remove, reason, status } = await startElement();
    await apply(admin('ops', ['nodes'], { deletionPolicy: 'Retain' }));
    await remove(ops);
    await apply(admin('ops', ['volumes'], { username: 'group=new' }));
    expect([mappingOf(sim, 'ops').access, (await status(cluster())).unmanaged]).toEqual([['nodes'], 1]);
    const heir = admin('heir', ['nodes'], { username: 'group=ops', adoptionPolicy: 'IfUnowned' });
    await apply(heir);
    expect(await reason(heir)).toBe('Synced');
  });

  test('one that was removed by hand is made again', async () => {
    const { sim, apply, resync } = await startElement();
    await apply(ops);
    sim.state.admins.pop();
    await resync();
    expect(mappingOf(sim, 'ops').access).toEqual(['volumes']);
  });

  test('Observe reports drift and writes nothing', async () => {
    const { sim, apply, remove, status } = await startElement();
    byHand(sim);
    await apply(admin('ops', ['volumes'], { managementPolicy: 'Observe', acceptEula: undefined }));
    expect((await status(ops)).drift).toEqual(['access']);
    await remove(ops);
    expect(sim.writes).toEqual([]);
  });

  test('a namespace that is no tenant gets nothing', async () => {
    const { sim, apply, reason } = await startElement();
    const outsider = admin('ops', ['administrator'], {}, 'shop');
    await apply(outsider);
    expect([await reason(outsider), sim.writes]).toEqual(['NotPermitted', []]);
  });
});

describe('the last administrator', () => {
  test('is not demoted or removed while single sign-on is on, until there is another', async () => {
    const { sim, apply, remove, reason, takeWrites } = await startSignedIn(['clusterAdmins']);
    await apply(admin('root', ['read']));
    expect(await reason(root)).toBe('Protected');
    await remove(root);
    expect([await reason(root), takeWrites()]).toEqual(['Protected', []]);
    await apply(admin('ops', ['administrator']));
    expect(mappingOf(sim, 'root')).toBeUndefined();
  });

  test('still loses a shell on the nodes while its deletion waits', async () => {
    const { sim, apply, remove, reason } = await startSignedIn(['read']);
    await apply(admin('root', ['administrator', 'supportAdmin']));
    await remove(root);
    await apply(root);
    expect([mappingOf(sim, 'root').access, await reason(root)]).toEqual([['administrator'], 'Protected']);
  });

  test('still loses a shell on the nodes that the spec drops along with it', async () => {
    const { sim, rig, apply, reason, resync } = await startSignedIn(['read']);
    await apply(admin('root', ['administrator', 'supportAdmin']));
    sim.signInWithIdp('ada', ['group=root']);
    await apply(admin('root', ['read']));
    expect(mappingOf(sim, 'root').access.toSorted()).toEqual(['administrator', 'read']);
    expect([await reason(root), signedIn(sim)]).toEqual(['Protected', ['bob']]);
    rig.writes = [];
    await resync();
    expect(rig.writes).toEqual([]);
  });

  test.each(['demoted', 'deleted'])('has sessions ended that a crash left, though it cannot be %s', async (fate) => {
    const { sim, rig, apply, remove, reason } = await startSignedIn(['read']);
    await apply(admin('root', ['administrator', 'supportAdmin']));
    sim.signInWithIdp('ada', ['group=root']);
    rig.mishapFor = ({ what }) => (what.endsWith('ModifyClusterAdmin') ? 'crash after' : undefined);
    await apply(root);
    await (fate === 'deleted' ? remove(root) : apply(admin('root', ['read'])));
    await rig.start();
    await apply();
    expect([await reason(root), signedIn(sim)]).toEqual(['Protected', ['bob']]);
  });

  test('goes once single sign-on is off', async () => {
    const { sim, apply, remove } = await startSignedIn(['read']);
    await remove(root);
    await apply(idp('corp', { enabled: false }));
    expect(mappingOf(sim, 'root')).toBeUndefined();
  });

  test('stays when two are deleted at once', async () => {
    const { sim, remove, reason } = await startSignedIn(['administrator']);
    sim.latencyMs = 50;
    await remove(root, ops);
    expect([await reason(root), await reason(ops)].filter(Boolean)).toEqual(['Protected']);
    expect(sim.state.admins).toHaveLength(2);
  });

  test('is judged by what Element has now, not by the last resync', async () => {
    const { sim, remove, reason } = await startSignedIn(['administrator']);
    mappingOf(sim, 'ops').access = ['read'];
    sim.intercept(faults.reset(), { route: 'ModifyClusterAdmin' });
    await remove(root);
    expect(await reason(root)).toBe('Protected');
  });
});

test('removes an admin whose successor is deleted just after the reply to the transfer was lost', async () => {
  const { sim, rig, apply, remove } = await startElement();
  const successor = admin('next', ['volumes'], { username: 'group=ops' });
  await apply(ops);
  await apply(successor);
  sim.intercept(faults.lostReply(), { route: 'ModifyClusterAdmin', times: 1 });
  const isTransferred = () => sim.state.admins.at(-1).attributes[OWNER].endsWith('next');
  const heal = sim.intercept(faults.status(500), { route: 'ListClusterAdmins', when: isTransferred });
  await remove(ops);
  expect(isTransferred()).toBe(true);
  await remove(successor);
  heal();
  await rig.advance(90_000);
  expect(sim.state.admins.map(({ username }) => username)).not.toContain('group=ops');
});
