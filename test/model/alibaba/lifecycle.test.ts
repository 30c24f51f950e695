import { describe, expect } from 'vitest';
import { AlibabaSimulator } from '../../../src/systems/alibaba/simulator/simulator.ts';
import { system } from '../../../src/systems/alibaba/system.ts';
import { allow } from '../../support/alibaba/clients.ts';
import {
  accessKey,
  connection,
  group,
  login,
  policy,
  role,
  roleSession,
  secret,
  user,
} from '../../support/alibaba/resources.ts';
import { CONTRARY_QUIRKS, find, grantsOf, keysOf, signIn, valuesOf } from '../../support/alibaba/start.ts';
import { lifecycleSuite, type Step } from '../../support/lifecycle-suite.ts';

const policies = { custom: ['logs'] };
const ci = { groups: ['devs'], login: login(), mfa: {} };
const session = roleSession('session', { roleRef: { name: 'deploy' }, duration: '12h' });
const deploy = role('deploy', { policies, maxSessionDuration: '12h' });
const edited = { ...ci, displayName: 'CI', groups: [], policies };

async function expectWorkingSecrets(sim, rig) {
  expect(await signIn(sim, await valuesOf(rig, 'key'))).toBe('user/ci');
  expect(await signIn(sim, await valuesOf(rig, 'session'))).toBe('assumed-role/deploy/identity.session');
}

const story: Step<AlibabaSimulator>[] = [
  {
    name: 'create',
    apply: [
      secret('password', { password: 'first-one' }),
      policy('logs'),
      group('devs', { policies }),
      deploy,
      user('ci', ci),
      accessKey('key'),
      session,
    ],
    async check(sim, rig) {
      await expectWorkingSecrets(sim, rig);
      expect([grantsOf(sim, 'User', 'ci'), keysOf(sim, 'ci').length]).toEqual([['devs'], 1]);
      const { serialNumber } = await valuesOf(rig, 'ci-mfa');
      expect(sim.call('GetUserMFAInfo', { UserName: 'ci' })).toMatchObject({
        MFADevice: { SerialNumber: serialNumber },
      });
    },
  },
  {
    name: 'edit and rotate',
    apply: [policy('logs', { document: allow('oss:List*') }), user('ci', edited), accessKey('key', { revision: 2 })],
    async check(sim, rig) {
      await expectWorkingSecrets(sim, rig);
      expect([grantsOf(sim, 'User', 'ci'), keysOf(sim, 'ci').length]).toEqual([['logs'], 2]);
    },
  },
  {
    name: 'rename a resource',
    delete: [group('devs')],
    apply: [group('developers', { name: 'devs', policies })],
    check: (sim) => expect(find(sim, 'Group', 'devs').text.Comments).toBe('[astra-operator:prod.identity.developers]'),
  },
  {
    name: 'delete',
    delete: [policy('logs'), group('developers'), deploy, user('ci'), accessKey('key'), session],
    async check(sim, rig) {
      expect([sim.state.User.size, sim.state.Group.size, sim.state.Role.size, sim.state.devices.size]).toEqual([
        1, 0, 0, 0,
      ]);
      expect((await rig.objects()).map(({ metadata }) => metadata.name).sort()).toEqual([
        'credentials',
        'default',
        'password',
      ]);
    },
  },
];

const each = (sim, kind, show) => Object.fromEntries([...sim.state[kind].values()].map((it) => [it.name, show(it)]));

describe.each([
  ['likely', {}],
  ['contrary', CONTRARY_QUIRKS],
])('with the %s answer to each open question', (_, quirks) => {
  lifecycleSuite({
    system,
    simulate: () => new AlibabaSimulator(quirks),
    connection,
    story,
    state: (sim) => [
      ...['User', 'Group', 'Role'].map((kind) =>
        each(sim, kind, ({ name, text, keys, login }) => [
          text,
          grantsOf(sim, kind, name),
          keys?.length,
          login?.earlier,
        ]),
      ),
      each(sim, 'Policy', ({ versions, defaultVersion }) => versions.find(({ id }) => id === defaultVersion).document),
      [...sim.state.devices.values()].map(({ bound }) => bound !== undefined),
    ],
    identities: (sim) => [
      sim.state.User,
      sim.state.Group,
      sim.state.Role,
      sim.state.Policy,
      sim.state.devices,
      sim.state.sessions,
    ],
  });
});
