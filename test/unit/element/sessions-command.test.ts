import { Command } from 'commander';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { addElementCommands } from '../../../src/cli/element-commands.ts';
import { ElementSimulator } from '../../../src/systems/element/simulator/simulator.ts';
import { type Served, serve } from '../../../src/simulation/serve.ts';

let sim: ElementSimulator;
let served: Served;

const left = () => sim.state.sessions.map(({ username, authMethod }) => `${username}/${authMethod}`);

async function sessions(...args: string[]) {
  const printed = { stdout: '', stderr: '' };
  const spies = (['stdout', 'stderr'] as const).map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text, done) => {
      printed[name] += text;
      done?.();
      return true;
    }),
  );
  const program = new Command().exitOverride();
  addElementCommands(program);
  try {
    await program.parseAsync(['element', 'sessions', ...args], { from: 'user' });
    return printed;
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

beforeEach(async () => {
  sim = new ElementSimulator();
  const { state } = sim;
  const [ops, audit] = ['ops', 'audit'].map((name) =>
    state.addAdmin({ username: `group=${name}`, authMethod: 'Idp', access: ['read'] }),
  );
  state.startSession('ada', 'Idp', [ops, audit]);
  state.startSession('bob', 'Idp', [ops]);
  state.startSession('ada', 'Idp', [audit]);
  state.startSession('ada', 'Cluster', [state.addAdmin({ username: 'ada', authMethod: 'Cluster', access: ['nodes'] })]);
  served = await serve(sim);
  vi.stubEnv('ELEMENT_URL', served.url);
  vi.stubEnv('ELEMENT_USERNAME', sim.credentials.username);
  vi.stubEnv('ELEMENT_PASSWORD', sim.credentials.password);
});

afterEach(async () => {
  vi.unstubAllEnvs();
  await served.close();
});

test('list shows who is signed in and by which mappings, with control codes spelt out', async () => {
  sim.state.startSession('eve\u001b[2J\n', 'Idp', []);
  const lines = (await sessions('list')).stdout.trimEnd().split('\n');
  expect(lines).toHaveLength(6);
  expect(lines[1]).toMatch(/^[-0-9a-f]{36} +ada +Idp +group=ops,group=audit +read +\d{4}-/);
  expect(lines[5]).toContain('eve\\u001b[2J\\n');
});

test('list prints JSON, also of nothing', async () => {
  const found = JSON.parse((await sessions('list', '--user', 'bob', '-o', 'json')).stdout);
  expect(found).toMatchObject([{ username: 'bob', clusterAdmins: ['group=ops'] }]);
  expect(JSON.parse((await sessions('list', '--user', 'cy', '-o', 'json')).stdout)).toEqual([]);
});

test.each([
  ['--admin group=ops', ['ada/Idp', 'ada/Cluster']],
  ['--admin 3', ['bob/Idp', 'ada/Cluster']],
  ['--user ada', ['bob/Idp']],
  ['--user ada --auth-method Idp', ['bob/Idp', 'ada/Cluster']],
])('revoke %s leaves %j', async (args, expected) => {
  const { stderr } = await sessions('revoke', ...args.split(' '));
  expect([left(), stderr]).toEqual([expected, `Ended ${4 - expected.length} sessions.\n`]);
});

test('revoke --id ends that session alone', async () => {
  await sessions('revoke', '--id', sim.state.sessions[0].sessionID.toUpperCase());
  expect(left()).toEqual(['bob/Idp', 'ada/Idp', 'ada/Cluster']);
});

test('revoke --dry-run ends none', async () => {
  const { stderr } = await sessions('revoke', '--user', 'ada', '--dry-run');
  expect([stderr, sim.writes]).toEqual(['Would end 3 sessions.\n', []]);
});

test.each([
  [[], 'Say whose sessions'],
  [['--auth-method', 'Idp'], 'Say whose sessions'],
  [['--user', ''], 'must not be empty'],
  [['--user', 'Ada'], 'No active session matches'],
  [['--id', 'nonsense'], 'No active session matches'],
  [['--admin', 'group=OPS'], 'No cluster admin has'],
  [['--admin', 'group=ops', '--user', 'bob'], 'cannot be used with'],
  [['--admin', 'group=ops', '--auth-method', 'Ldap'], 'cannot be used with'],
  [['--admin', '2'], 'group=ops (id 2), 2 (id 5)'],
  [['--user', 'bob', '--url', 'element'], 'must be a URL such as https://element.example.com'],
])('revoke %j is refused and ends nothing', async (args, message) => {
  sim.state.addAdmin({ username: '2', authMethod: 'Cluster', access: ['read'] });
  await expect(sessions('revoke', ...args)).rejects.toThrow(message);
  expect(sim.writes).toEqual([]);
});

test.each([
  ['', 'ELEMENT_PASSWORD is not set'],
  ['wrong', 'HTTP 401: check the user name and password'],
])('says what is wrong with the password %j', async (password, message) => {
  vi.stubEnv('ELEMENT_PASSWORD', password);
  await expect(sessions('list')).rejects.toThrow(message);
});
