import { describe, expect, it } from 'vitest';
import { labelsOf, NIL_ID } from '../../../../src/systems/astra/simulator/objects.ts';
import { clientOf, MISSING, setUp } from './client.ts';

const email = 'ada@example.com';
const dn = 'CN=SREs,DC=example,DC=com';
const password = (name, cleartext, change = 'true') => ({
  name,
  keyType: 'passwordHash',
  keyStore: { cleartext: btoa(cleartext), change: btoa(change) },
});

describe('users', () => {
  it('records a sign-in and a request as activity, which is no write', async () => {
    const { astra, get, person } = setUp();
    const [viewer, member] = [person('viewer'), person('member')];
    const before = await get(`users/${viewer.id}`);
    expect(before.json.lastActTimestamp).toBe('');
    const since = Date.now() - 1000;
    await viewer.get('groups');
    astra.credentials.setPassword(member.id, 'her own password');
    astra.signIn('member@example.com', 'her own password');
    const active = (await get('users')).json.items.filter((user) => Date.parse(user.lastActTimestamp) >= since);
    expect(active.map(({ id }) => id)).toEqual([astra.operatorUserID, viewer.id, member.id]);
    expect((await get(`users/${viewer.id}`)).headers.etag).toBe(before.headers.etag);
  });

  it('replies as a real server does, which is no valid request', async () => {
    const { astra, post, put } = setUp();
    const { status, json, headers } = await post('users', { email, sendWelcomeEmail: 'true' });
    expect(status).toBe(201);
    expect(headers.location).toBe(`/accounts/${astra.accountID}/core/v1/users/${json.id}`);
    expect(json).toMatchObject({
      authProvider: 'local',
      authID: email,
      companyName: '',
      postalAddress: { postalCode: '' },
      sendWelcomeEmail: 'false',
      isInviteAccepted: 'true',
      metadata: { createdBy: astra.operatorUserID },
    });
    expect((await put(`users/${json.id}`, json)).problem).toBe(8);
  });

  it.each([
    [{ email, isEnabled: 'false' }, 8],
    [{ email, firstName: 'a'.repeat(64) }, 8],
    [{ email, firstName: '😀'.repeat(63) }, undefined],
    [{ email, version: '2' }, 8],
    [{}, 8],
    ['{', 7],
    [{ email, firstName: '<b>' }, 9],
    [{ email, authProvider: 'cloud-central' }, 9],
    [{ email: 'OPERATOR@example.com' }, 10],
  ])('answers %j with problem %s', async (fields, problem) => {
    const { astra, post } = setUp();
    expect((await post('users', fields)).problem).toBe(problem);
    expect(astra.users.size).toBe(problem ? 1 : 2);
  });

  it('keeps a cloud-central user pending until the invitation is accepted', async () => {
    const { astra, post, put } = setUp({}, { edition: 'service' });
    expect((await post('users', { email, authProvider: 'local' })).problem).toBe(9);
    const { id } = (await post('users', { email })).json;
    astra.bindings.add({ userID: id, role: 'viewer' });
    await put(`users/${id}`, { state: 'active' });
    expect(astra.users.get(id)).toMatchObject({ state: 'pending', authID: '', sendWelcomeEmail: 'true' });
    expect(astra.canSignIn(email)).toBe(false);
    astra.users.acceptInvitation(id);
    expect(astra.canSignIn(email)).toBe(true);
  });

  it('refuses to change the provider', async () => {
    const { astra, put } = setUp();
    expect((await put(`users/${astra.operatorUserID}`, { authProvider: 'ldap' })).problem).toBe(10);
  });

  it("replaces labels when they are sent, bar the server's own", async () => {
    const { astra, put } = setUp();
    const own = { 'astra.netapp.io/labels/read-only/x': '1' };
    const { id } = astra.users.add({ email, labels: { ...own, a: '1' } });
    await put(`users/${id}`, { metadata: {} });
    expect(labelsOf(astra.users.get(id))).toEqual({ ...own, a: '1' });
    await put(`users/${id}`, { metadata: { labels: [{ name: 'b', value: '2' }] } });
    expect(labelsOf(astra.users.get(id))).toEqual({ ...own, b: '2' });
  });
});

describe('deletions', () => {
  it('takes a local user with its last binding, and reports each cause', async () => {
    const { astra, person, del } = setUp();
    const ada = person('member');
    astra.credentials.setPassword(ada.id, 'long enough');
    await del(`roleBindings/${astra.bindings.add({ userID: ada.id, role: 'viewer' }).id}`);
    const changes = [];
    astra.onChange(({ action, kind, cause }) => changes.push([action, kind, cause?.kind]));
    await del(`roleBindings/${ada.binding.id}`);
    expect(changes).toEqual([
      ['delete', 'roleBinding', undefined],
      ['delete', 'user', 'roleBinding'],
      ['delete', 'token', 'user'],
      ['delete', 'credential', 'token'],
      ['delete', 'credential', 'user'],
    ]);
    expect((await ada.get('users')).problem).toBe(4);
  });

  it('keeps an LDAP user without bindings', () => {
    const { astra } = setUp();
    const { id } = astra.users.add({ email, authProvider: 'ldap' });
    astra.bindings.delete(astra.bindings.add({ userID: id, role: 'viewer' }).id);
    expect(astra.users.byEmail(email).id).toBe(id);
  });

  it('deletes the user or group itself through a nested route', async () => {
    const { astra, del } = setUp();
    const group = astra.groups.add({ authID: dn });
    astra.bindings.add({ groupID: group.id, role: 'member' });
    expect(astra.signIn(email)).toBeUndefined();
    astra.groups.join('cn=sres, dc=example, dc=com', email);
    await del(`groups/${group.id}/users/${astra.signIn(email).id}`);
    expect(astra.users.byEmail(email)).toBeUndefined();

    const back = astra.signIn(email);
    expect(astra.users.roleOf(back.id)).toBe('member');
    await del(`users/${back.id}/groups/${group.id}`);
    expect([astra.groups.size, astra.bindings.of(group.id), astra.canSignIn(email)]).toEqual([0, [], false]);
  });
});

describe('groups', () => {
  it.each([
    ['OU=x,CN=Smith\\, J,CN=y', 'Smith, J'],
    ['OU=x', 'OU=x'],
  ])('names %s %s', async (authID, name) => {
    expect((await setUp().post('groups', { authProvider: 'ldap', authID })).json.name).toBe(name);
  });
});

describe('role bindings', () => {
  it('defaults the constraints on POST and keeps them on PUT', async () => {
    const { astra, post, put, grant } = setUp();
    const group = astra.groups.add({ authID: dn });
    const { json } = await post(`groups/${group.id}/roleBindings`, grant());
    expect(json).toMatchObject({ principalType: 'group', groupID: group.id, userID: NIL_ID, roleConstraints: ['*'] });
    await put(`roleBindings/${json.id}`, { role: 'viewer', roleConstraints: [] });
    await put(`roleBindings/${json.id}`, { role: 'member' });
    expect(astra.bindings.get(json.id)).toMatchObject({ role: 'member', roleConstraints: [] });
    expect((await put(`roleBindings/${json.id}`, { role: 'member', groupID: MISSING })).problem).toBe(10);
  });

  it.each([
    [{ userID: NIL_ID }, 9],
    [{ userID: MISSING }, 9],
    [{ groupID: MISSING }, 9],
    [{ accountID: MISSING }, 10],
    [{ roleConstraints: ['*', '*'] }, 8],
    [{ roleConstraints: ['shop'] }, 9],
    [{ roleConstraints: [`namespaces:id='${MISSING}'.*`, "namespaces:kubernetesLabels='a/b=c'.*"] }, undefined],
  ])('answers %j with problem %s', async (fields, problem) => {
    const { astra, post, grant } = setUp();
    expect((await post('roleBindings', grant({ userID: astra.operatorUserID, ...fields }))).problem).toBe(problem);
  });

  it("shows only a parent's own", async () => {
    const { astra, person, get, del } = setUp();
    const ada = person('viewer');
    expect((await get(`users/${ada.id}/roleBindings`)).json.items).toEqual([ada.binding]);
    expect((await del(`users/${astra.operatorUserID}/roleBindings/${ada.binding.id}`)).problem).toBe(1);
    expect((await get(`users/${MISSING}/roleBindings`)).problem).toBe(2);
  });
});

describe('secrets', () => {
  it('shows a token once and revokes it at once', async () => {
    const { astra, post, get, del } = setUp();
    const path = `users/${astra.operatorUserID}/tokens`;
    const { id, token } = (await post(path, { name: 'ci' })).json;
    expect((await get(path)).body + (await get(`${path}/${id}`)).body).not.toContain(token);
    expect((await clientOf(astra, token).get('users')).status).toBe(200);
    await del(`${path}/${id}`);
    expect(astra.tokens.works(token)).toBe(false);
  });

  it('holds one unreadable password for each local user', async () => {
    const { astra, person, post, put, get, del } = setUp();
    const { id } = person('viewer', email);
    expect(astra.canSignIn(email)).toBe(false);
    expect((await post('credentials', password(id, 'short'))).problem).toBe(9);
    expect((await post('credentials', password(MISSING, 'first one'))).problem).toBe(9);
    const path = `credentials/${(await post('credentials', password(id, 'first one'))).json.id}`;
    expect((await post('credentials', password(id, 'second one'))).problem).toBe(39);
    expect((await get(path)).json.keyStore).toBeUndefined();
    expect((await del(path)).problem).toBe(11);
    expect((await put(path, password(astra.operatorUserID, 'second one'))).problem).toBe(10);
    await put(path, password(id, 'second one', 'false'));
    expect(astra.credentials.passwordOf(id)).toEqual({ password: 'second one', mustChange: false });
    expect([astra.canSignIn(email, 'first one'), astra.canSignIn(email, 'second one')]).toEqual([false, true]);
  });
});

describe('callers', () => {
  it('lets an admin manage everyone but an owner', async () => {
    const { astra, person, grant } = setUp();
    const [admin, viewer, owner] = ['admin', 'viewer', 'owner'].map((role) => person(role));
    const refused = await Promise.all([
      admin.put(`users/${owner.id}`, {}),
      admin.del(`users/${owner.id}`),
      admin.del(`roleBindings/${owner.binding.id}`),
      admin.put(`roleBindings/${admin.binding.id}`, { role: 'owner' }),
      admin.post('roleBindings', grant({ userID: viewer.id, role: 'owner' })),
      admin.post(`users/${owner.id}/tokens`, { name: 'x' }),
      admin.post('credentials', password(owner.id, 'long enough')),
      viewer.post('users', { email }),
      viewer.get(`users/${admin.id}/tokens`),
    ]);
    expect(refused.map(({ problem }) => problem)).toEqual(refused.map(() => 11));
    expect((await viewer.post(`users/${viewer.id}/tokens`, { name: 'own' })).status).toBe(201);
    await admin.del(`users/${viewer.id}`);
    expect(astra.users.get(viewer.id)).toBeUndefined();
  });

  it.each([{ isEnabled: 'false' }, { state: 'suspended' }])('refuses a caller with %j', async (fields) => {
    const { astra, get } = setUp();
    astra.users.update(astra.operatorUserID, fields);
    expect((await get('users')).problem).toBe(14);
  });

  it('refuses bad headers, ids and accounts', async () => {
    const { astra, get, post } = setUp();
    expect((await get('users', { authorization: '' })).problem).toBe(3);
    expect((await get('users', { accept: 'text/html' })).problem).toBe(32);
    expect((await get('users/abc')).problem).toBe(35);
    expect((await post('users', { email }, { 'content-type': 'text/plain' })).problem).toBe(12);
    expect((await post('users', { email }, { 'content-type': 'application/json' })).status).toBe(201);
    expect((await clientOf({ accountID: MISSING, send: astra.send }, astra.token).get('users')).problem).toBe(2);
  });
});

it('serves a copy of another account to a caller who is not in it', async () => {
  const live = setUp({ emptyLabels: 'absent', emptyConstraints: 'null' });
  live.astra.bindings.update(live.person('viewer').binding.id, { roleConstraints: [] });
  const { astra, get, del } = setUp({}, { empty: true, accountID: live.astra.accountID });
  const [users, roleBindings] = await Promise.all(
    ['users', 'roleBindings'].map(async (path) => (await live.get(path)).json.items),
  );
  astra.load({ users, roleBindings });
  expect((await get('users')).json.items).toEqual(
    live.astra.users.list().map((user, index) => ({ ...user, lastActTimestamp: users[index].lastActTimestamp })),
  );
  expect(astra.bindings.list()).toEqual(live.astra.bindings.list());
  await del(`roleBindings/${roleBindings[0].id}`);
  expect(astra.users.size).toBe(1);
});
