import { expect } from 'vitest';
import { system } from '../../../src/systems/storagegrid/system.ts';
import { Rig } from '../rig.ts';
import { A, allow } from './policies.ts';
import { secretOf, simulate, tenant } from './world.ts';

export const RESYNC_MS = 65_000;
export const Delete = { deletionPolicy: 'Delete' };
export const Adopt = { adoptionPolicy: 'IfUnowned' };
export const reads = allow(A, 's3:GetObject');
export const membersRead = allow(undefined, 's3:GetObject');

export async function start({ sim = simulate(), connection = tenant(), user = sim.operator } = {}) {
  const rig = new Rig(system, sim);
  await rig.apply(secretOf(user), connection);
  await rig.start();
  const settle = async (action) => {
    await action;
    await rig.advance(3000);
  };
  await rig.advance(system.lagMs);
  return {
    sim,
    rig,
    apply: (...documents) => settle(rig.apply(...documents)),
    remove: (...documents) => settle(rig.delete(...documents)),
    expectReason: async (document, reason, message = '') => {
      expect(await rig.ready(document)).toMatchObject({ reason, message: expect.stringContaining(message) });
    },
    expectIdle: async () => {
      rig.writes = [];
      await rig.advance(3 * RESYNC_MS);
      expect(rig.writes).toEqual([]);
    },
  };
}
