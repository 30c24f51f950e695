import { expect, vi } from 'vitest';
import { AlibabaSimulator } from '../../../src/systems/alibaba/simulator/simulator.ts';
import { system } from '../../../src/systems/alibaba/system.ts';
import { decodeSecret } from '../../../src/reconcile/secrets.ts';
import { Rig } from '../rig.ts';
import { clientsOf } from './clients.ts';
import { connection, secret } from './resources.ts';

/** The other answer to each question that the vendor leaves open, and reads that lag. */
export const CONTRARY_QUIRKS = {
  lagMs: 4000,
  conflictReported: 'last',
  roleConflict: 'Policy.Role',
  namesIgnoreCase: true,
  trustedPrincipalsMustExist: true,
  reformatsPolicies: true,
  emptyLists: 'omitted',
  unsetFields: 'empty',
  missingAlias: 'error',
  omittedSettingsReset: false,
  deletingRoleEndsSessions: false,
  totpWindow: 0,
};

/** The simulator's own record of a user, group, role or policy. */
export const find = (sim, kind, name) => [...sim.state[kind].values()].find((entity) => entity.name === name);

/** The names of an entity's groups and policies. */
export function grantsOf(sim, kind, name) {
  const { groups = new Map(), policies } = find(sim, kind, name);
  const names = (ids, all) => [...ids.keys()].map((id) => all.get(id).name);
  return [...names(groups, sim.state.Group), ...names(policies, sim.state.Policy)].sort((a, b) => a.localeCompare(b));
}

export const keysOf = (sim, name) => find(sim, 'User', name).keys.map(({ id }) => id);

export async function valuesOf(rig, name, namespace?) {
  const found = await rig.get(secret(name, {}, namespace));
  return found && decodeSecret(found);
}

/** The ARN that credentials sign in as, or the code that refuses them. */
export async function signIn(sim, credentials) {
  const { Arn, Code } = await clientsOf(sim, credentials).raw('GetCallerIdentity');
  return Arn?.replace(`acs:ram::${sim.accountId}:`, '') ?? Code;
}

/** A running operator, connected to a simulated account. */
export async function start({ quirks = {}, spec = {} } = {}) {
  vi.useFakeTimers({ now: Date.parse('2030-01-01T00:00:00Z') });
  const sim = new AlibabaSimulator(quirks);
  const rig = new Rig(system, sim);
  const settle = () => rig.advance(90_000);
  const apply = (...documents) => rig.apply(...documents).then(settle);
  const remove = (...documents) => rig.delete(...documents).then(settle);
  const statusOf = async (document) => (await rig.get(document)).status;
  async function expectReason(document, reason, message = '') {
    expect(await rig.ready(document)).toMatchObject({ reason, message: expect.stringContaining(message) });
  }
  await rig.start();
  await apply(...connection(sim, spec));
  return { sim, rig, settle, apply, remove, statusOf, expectReason };
}
