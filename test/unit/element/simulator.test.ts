import { afterEach, describe, expect, test, vi } from 'vitest';
import { CONTRARY_BEHAVIOUR } from '../../../src/systems/element/simulator/behaviour.ts';
import { ElementSimulator } from '../../../src/systems/element/simulator/simulator.ts';
import { samlMetadata } from '../../support/element/metadata.ts';

function start(behaviour = {}) {
  const sim = new ElementSimulator({ password: 'pw', behaviour });
  const post = (body, { login = 'admin:pw', version = '12.0' } = {}) =>
    sim.send({
      method: 'POST',
      path: `/json-rpc/${version}`,
      headers: { authorization: `Basic ${btoa(login)}` },
      body: JSON.stringify(body),
    });
  const rpc = async (method, params?, options?) => JSON.parse((await post({ method, params }, options)).body);
  const fault = async (method, params?, options?) => (await rpc(method, params, options)).error?.name;
  const create = async (idpName, idpMetadata = samlMetadata()) =>
    (await rpc('CreateIdpConfiguration', { idpName, idpMetadata })).result.idpConfigInfo;
  const map = async (username, ...access) =>
    (await rpc('AddIdpClusterAdmin', { username, access, acceptEula: true })).result.clusterAdminID;
  const enable = async () => {
    await create('corp');
    await rpc('EnableIdpAuthentication');
  };
  return { sim, post, rpc, fault, create, map, enable };
}

afterEach(() => void vi.useRealTimers());

describe('transport', () => {
  test('fails a method with HTTP 200, a named error and the id of the request', async () => {
    const reply = await start().post({ method: 'toString', id: 'a' });
    expect(reply.status).toBe(200);
    expect(JSON.parse(reply.body)).toEqual({
      id: 'a',
      error: { code: 500, name: 'xUnknownAPIMethod', message: expect.any(String) },
    });
  });

  test('runs a call with an unknown parameter, and names the parameter', async () => {
    const { sim, rpc } = start();
    const reply = await rpc('GetIdpAuthenticationState', { Verbose: 1 });
    expect(reply).toEqual({ id: null, result: { enabled: false }, unusedParameters: { Verbose: 1 } });
    expect([...sim.unusedParameters]).toEqual(['GetIdpAuthenticationState.Verbose']);
  });

  test('has IdP methods from version 12.0 up to its own', async () => {
    const { post, fault } = start();
    expect(await fault('GetAPI', {}, { version: '7.0' })).toBeUndefined();
    expect(await fault('ListIdpConfigurations', {}, { version: '11.8' })).toBe('xUnknownAPIMethod');
    expect(await post({ method: 'GetAPI' }, { version: '12.7' })).toMatchObject({ status: 404 });
  });

  test('refuses batches and positional parameters', async () => {
    const { post, fault } = start();
    expect((await post([{ method: 'GetAPI' }])).body).toContain('xInvalidParameter');
    expect(await fault('GetAPI', [])).toBe('xInvalidParameter');
  });

  test('lets no IdP admin call the API, and no lesser admin an IdP method', async () => {
    const { sim, post, fault } = start();
    sim.state.addAdmin({ username: 'a=b', password: 'pw', authMethod: 'Idp', access: ['administrator'] });
    sim.state.addAdmin({ username: 'ops', password: 'pw', authMethod: 'Ldap', access: ['clusterAdmins'] });
    expect(await post({ method: 'GetAPI' }, { login: 'a=b:pw' })).toMatchObject({ status: 401 });
    expect(await fault('ListIdpConfigurations', {}, { login: 'ops:pw' })).toBe('xPermissionDenied');
  });
});

describe('configurations', () => {
  test('share one certificate, which goes with the last of them', async () => {
    const { rpc, create } = start();
    const certificate = (await create('a')).serviceProviderCertificate;
    expect((await create('b')).serviceProviderCertificate).toBe(certificate);
    for (const idpName of ['a', 'b']) await rpc('DeleteIdpConfiguration', { idpName });
    expect((await create('a')).serviceProviderCertificate).not.toBe(certificate);
  });

  test('need selectors that name exactly one', async () => {
    const { fault, create } = start();
    const { idpConfigurationID } = await create('a');
    await create('b');
    expect(await fault('DeleteIdpConfiguration')).toBe('xMissingParameter');
    expect(await fault('DeleteIdpConfiguration', { idpConfigurationID, idpName: 'b' })).toBe('xInvalidParameter');
    expect(await fault('EnableIdpAuthentication')).toBe('xInvalidParameter');
  });

  test('stay as they are when part of an update is refused', async () => {
    const { sim, fault, create } = start();
    await create('a');
    const update = { idpName: 'a', newIdpName: 'b', idpMetadata: '<html/>' };
    expect(await fault('UpdateIdpConfiguration', update)).toBe('xInvalidParameter');
    expect(sim.state.configurations).toMatchObject([{ idpName: 'a' }]);
  });

  test('enabling ends every session and shuts the UI to passwords, but not the API', async () => {
    const { sim, rpc, enable } = start();
    expect(sim.signInWithPassword('admin', 'pw')).toBeDefined();
    await enable();
    expect(sim.state.sessions).toEqual([]);
    expect(sim.signInWithPassword('admin', 'pw')).toBeUndefined();
    await rpc('DisableIdpAuthentication');
    expect(sim.signInWithPassword('admin', 'pw')).toBeDefined();
  });
});

describe('admins', () => {
  test.each([
    [{ acceptEula: false }, 'xInvalidParameter'],
    [{ acceptEula: undefined }, 'xMissingParameter'],
    [{ username: 'ada' }, 'xInvalidParameter'],
    [{ access: ['root'] }, 'xInvalidParameter'],
    [{ attributes: { a: 'é'.repeat(500) } }, 'xInvalidParameter'],
  ])('refuses bad mapping %#', async (change, name) => {
    const params = { username: 'a=b', access: ['read'], acceptEula: true, ...change };
    expect(await start().fault('AddIdpClusterAdmin', params)).toBe(name);
  });

  test('keeps the primary admin, and shows no password', async () => {
    const { rpc, fault } = start();
    expect(await fault('RemoveClusterAdmin', { clusterAdminID: 1 })).toBe('xAPINotPermitted');
    expect(await fault('ModifyClusterAdmin', { clusterAdminID: 1, access: ['read'] })).toBe('xAPINotPermitted');
    expect((await rpc('ListClusterAdmins')).result.clusterAdmins).toEqual([
      { clusterAdminID: 1, username: 'admin', authMethod: 'Cluster', access: ['administrator'], attributes: null },
    ]);
  });

  test('a user holds the union of the mappings that match by case, and keeps what a removal leaves', async () => {
    const { sim, rpc, map, enable } = start();
    const ids = [await map('group=a', 'volumes'), await map('NameID=ada', 'read'), await map('group=A', 'nodes')];
    await enable();
    expect(sim.signInWithIdp('ada', ['group=a']).accessGroupList).toEqual(['volumes', 'read']);
    await rpc('RemoveClusterAdmin', { clusterAdminID: ids[0] });
    expect(sim.state.sessions).toMatchObject([{ accessGroupList: ['read'], clusterAdminIDs: [ids[1]] }]);
    await rpc('RemoveClusterAdmin', { clusterAdminID: ids[1] });
    expect(sim.state.sessions).toEqual([]);
  });
});

describe('sessions', () => {
  test('end after 30 idle minutes', () => {
    vi.useFakeTimers();
    const { sim } = start();
    sim.signInWithPassword('admin', 'pw');
    vi.advanceTimersByTime(29 * 60_000);
    expect(sim.state.sessions).toHaveLength(1);
    vi.advanceTimersByTime(60_000);
    expect(sim.state.sessions).toEqual([]);
  });

  test('a caller without privilege ends only their own', async () => {
    const { sim, rpc, fault } = start();
    sim.state.addAdmin({ username: 'ro', password: 'pw', authMethod: 'Cluster', access: ['read'] });
    const [{ sessionID }] = ['admin', 'ro'].map((name) => sim.signInWithPassword(name, 'pw'));
    const as = { login: 'ro:pw' };
    expect(await fault('DeleteAuthSession', { sessionID }, as)).toBe('xPermissionDenied');
    expect(await fault('DeleteAuthSessionsByUsername', { username: 'admin' }, as)).toBe('xPermissionDenied');
    expect((await rpc('DeleteAuthSessionsByUsername', {}, as)).result.sessions).toMatchObject([{ username: 'ro' }]);
  });
});

describe('each open question has two answers', () => {
  type Probe = (element: ReturnType<typeof start>) => Promise<unknown>;
  const probes: Record<keyof typeof CONTRARY_BEHAVIOUR, [Probe, unknown, unknown]> = {
    notFoundError: [(e) => e.fault('RemoveClusterAdmin', { clusterAdminID: 9 }), 'xInvalidParameter', 'xDoesNotExist'],
    uniqueNames: [
      (e) => e.create('a').then(() => e.fault('CreateIdpConfiguration', { idpName: 'a', idpMetadata: samlMetadata() })),
      'xInvalidParameter',
      undefined,
    ],
    filterWithoutMatch: [(e) => e.fault('ListIdpConfigurations', { idpName: 'a' }), undefined, 'xInvalidParameter'],
    deleteEnabled: [
      (e) => e.enable().then(() => e.fault('DeleteIdpConfiguration', { idpName: 'corp' })),
      'xInvalidParameter',
      undefined,
    ],
    enableWithoutAdmin: [(e) => e.enable().then(() => e.sim.state.idpEnabled), true, false],
    enableAgain: [(e) => e.enable().then(() => e.fault('EnableIdpAuthentication')), undefined, 'xAPINotPermitted'],
    metadata: [(e) => e.create('a', `${samlMetadata()}\r\n`).then((info) => info.idpMetadata.at(-1)), '\n', '>'],
    metadataLimitBytes: [
      (e) => e.fault('CreateIdpConfiguration', { idpName: 'a', idpMetadata: samlMetadata().padEnd(70_000) }),
      undefined,
      'xInvalidParameter',
    ],
    access: [
      (e) => e.map('a=b', 'nodes', 'volumes').then(() => e.sim.state.admins[1].access),
      ['volumes', 'nodes'],
      ['volumes', 'read', 'nodes'],
    ],
    reusesAdminIDs: [
      async (e) => {
        await e.rpc('RemoveClusterAdmin', { clusterAdminID: await e.map('a=b', 'read') });
        return e.map('a=c', 'read');
      },
      3,
      2,
    ],
    basicAuthMakesSessions: [(e) => e.rpc('GetAPI').then(() => e.sim.state.sessions.length), 0, 1],
    updatesRaiseVersion: [
      async (e) => {
        await e.create('a');
        await e.rpc('UpdateIdpConfiguration', { idpName: 'a', newIdpName: 'b' });
        return e.sim.state.idpConfigVersion;
      },
      1,
      0,
    ],
  };

  test.each(Object.entries(probes))('%s', async (name, [probe, likely, contrary]) => {
    expect(await probe(start())).toEqual(likely);
    expect(await probe(start({ [name]: CONTRARY_BEHAVIOUR[name] }))).toEqual(contrary);
  });
});
