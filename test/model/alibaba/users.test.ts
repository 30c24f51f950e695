import { describe, expect, it } from 'vitest';
import { bindingCodes } from '../../../src/systems/alibaba/api/totp.ts';
import { EVENT } from '../../../src/kube/cluster.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { login, secret, user } from '../../support/alibaba/resources.ts';
import { find, start, valuesOf } from '../../support/alibaba/start.ts';

const ada = { UserName: 'ada' };
const password = (value) => secret('password', { password: value });
const loginOf = (sim) => find(sim, 'User', 'ada').login;

function bindByHand(sim) {
  const { SerialNumber, Base32StringSeed } = sim.call('CreateVirtualMFADevice', {
    VirtualMFADeviceName: 'phone',
  }).VirtualMFADevice;
  const [AuthenticationCode1, AuthenticationCode2] = bindingCodes(Base32StringSeed);
  sim.call('BindMFADevice', { ...ada, SerialNumber, AuthenticationCode1, AuthenticationCode2 });
}

it('tears a user down in the documented order, with all that others gave it', async () => {
  const { sim, apply, remove } = await start();
  await apply(user('ada'));
  sim.call('CreateGroup', { GroupName: 'devs' });
  sim.call('AddUserToGroup', { ...ada, GroupName: 'devs' });
  sim.call('AttachPolicyToUser', { ...ada, PolicyName: 'ReadOnlyAccess', PolicyType: 'System' });
  sim.call('CreateAccessKey', ada);
  sim.call('CreateLoginProfile', { ...ada, Password: 'her own one' });
  bindByHand(sim);
  sim.clearRequests();
  await remove(user('ada'));
  expect(sim.writes.filter(({ status }) => status === 200).map(({ route }) => route)).toEqual([
    'DeleteAccessKey',
    'DetachPolicyFromUser',
    'RemoveUserFromGroup',
    'DeleteLoginProfile',
    'UnbindMFADevice',
    'DeleteUser',
  ]);
});

describe('login', () => {
  it('sets the password once, and again only for a new revision', async () => {
    const { sim, rig, apply, settle } = await start();
    await apply(password('first one\n'), user('ada', { login: login() }));
    expect(loginOf(sim)).toMatchObject({ password: 'first one', mustReset: true });
    sim.call('UpdateLoginProfile', { ...ada, Password: 'her own one', PasswordResetRequired: false });
    await apply(password('second one'), user('ada', { login: { ...login(), requireMFA: true } }));
    await rig.restore({ withStatus: false });
    await rig.start().then(settle);
    expect(loginOf(sim)).toMatchObject({ password: 'her own one', mustReset: false, mustBindMfa: true });
    await apply(user('ada', { login: login(2) }));
    expect(loginOf(sim)).toMatchObject({ password: 'second one', mustReset: true, mustBindMfa: true });
    expect(rig.logs.find(({ action }) => action === 'Reset').values).toEqual({
      'initialPassword.revision': { from: 1, to: 2 },
    });
  });

  it('is left alone when unset, and removed when disabled, even while a group is missing', async () => {
    const { sim, apply } = await start();
    await apply(password('first one'), user('ada', { login: login() }));
    await apply(user('ada'));
    expect(loginOf(sim)).toBeDefined();
    await apply(user('ada', { login: { enabled: false }, groups: ['missing'] }));
    expect(loginOf(sim)).toBeUndefined();
  });

  it('offers a weak password once, and takes a better one', async () => {
    const { sim, apply, expectReason } = await start();
    await apply(password('weak'), user('ada', { login: login() }));
    await expectReason(user('ada'), 'Rejected', 'Secret password');
    expect(sim.writes.filter(({ route }) => route === 'CreateLoginProfile')).toHaveLength(1);
    await apply(password('a better one'));
    await expectReason(user('ada'), 'Synced');
  });

  it.each([
    ['proxy', ({ path }) => ({ status: 502, headers: {}, body: path })],
    ['gateway', ({ path }) => ({ status: 400, headers: {}, body: JSON.stringify({ Code: 'Bad', Message: path }) })],
    ['transport', ({ path }) => Promise.reject(new Error(path))],
  ])('lets no URL that a %s quotes reach a log, an event or a status', async (_, fault) => {
    const { sim, rig, apply, statusOf } = await start();
    sim.intercept(fault, { route: 'CreateLoginProfile' });
    await apply(password('tr0ub4dor'), user('ada', { login: login() }));
    const shown = JSON.stringify([rig.logs, await rig.store.list(EVENT), await statusOf(user('ada'))]);
    expect(shown).toContain('CreateLoginProfile');
    expect(shown).not.toMatch(/tr0ub4dor|UserName=/);
  });
});

describe('MFA', () => {
  const withMfa = (mfa = {}) => user('ada', { mfa });

  /** Whether the seed in the Secret gives the codes of the device that is bound. */
  async function expectSeedOfBoundDevice({ sim, rig }, name = 'ada-mfa') {
    const { seed, uri } = await valuesOf(rig, name);
    const { SerialNumber } = sim.call('UnbindMFADevice', ada).MFADevice;
    const [AuthenticationCode1, AuthenticationCode2] = bindingCodes(seed);
    sim.call('BindMFADevice', { ...ada, SerialNumber, AuthenticationCode1, AuthenticationCode2 });
    expect([new URL(uri).searchParams.get('secret'), sim.state.devices.size]).toEqual([seed, 1]);
  }

  it.each(['CreateVirtualMFADevice', 'BindMFADevice'])(
    'stores the right seed after a lost reply to %s',
    async (route) => {
      const world = await start({ quirks: { lagMs: 4000 } });
      world.sim.intercept(faults.lostReply(), { route, times: 1 });
      await world.apply(withMfa());
      await expectSeedOfBoundDevice(world);
    },
  );

  it('keeps the device when its Secret is deleted, and makes a new one when it is unbound', async () => {
    const world = await start();
    await world.apply(withMfa());
    world.sim.clearRequests();
    await world.remove(secret('ada-mfa'));
    expect(world.sim.writes).toEqual([]);
    world.sim.call('UnbindMFADevice', ada);
    await world.settle();
    await expectSeedOfBoundDevice(world);
  });

  it('moves the seed with secretName and with a renamed resource, and removes both when disabled', async () => {
    const world = await start();
    const { sim, rig, apply } = world;
    await apply(withMfa());
    await apply(withMfa({ secretName: 'phone' }));
    await expectSeedOfBoundDevice(world, 'phone');
    await rig.delete(withMfa());
    await apply(user('lovelace', { name: 'ada', mfa: {} }));
    await expectSeedOfBoundDevice(world, 'lovelace-mfa');
    await apply(user('lovelace', { name: 'ada', mfa: { enabled: false } }));
    const secrets = (await rig.objects()).filter(({ kind }) => kind === 'Secret');
    expect([sim.state.devices.size, secrets.map(({ metadata }) => metadata.name)]).toEqual([0, ['credentials']]);
  });

  it("touches neither the person's own device nor someone else's Secret", async () => {
    const { sim, apply, expectReason } = await start();
    await apply(secret('ada-mfa', { mine: 'yes' }), withMfa());
    await expectReason(withMfa(), 'Conflict', 'belongs to someone else');
    bindByHand(sim);
    await apply(withMfa({ secretName: 'other' }));
    await expectReason(withMfa(), 'Conflict', 'mfa/phone');
    await apply(withMfa({ enabled: false }));
    await expectReason(withMfa(), 'Synced');
    expect([...sim.state.devices.values()]).toMatchObject([{ bound: expect.anything() }]);
  });
});
