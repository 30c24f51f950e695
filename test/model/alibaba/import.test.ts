import { expect, it } from 'vitest';
import { findCandidates } from '../../../src/systems/alibaba/audit/import.ts';
import { Reader } from '../../../src/systems/alibaba/audit/reader.ts';
import { fillByHand, LONG_ID } from '../../support/alibaba/by-hand.ts';
import { CONTRARY_QUIRKS, start } from '../../support/alibaba/start.ts';
import { expectAllReady, imported } from '../../support/import.ts';
import { plan } from '../../../src/systems/alibaba/plan/plan.ts';
import { system } from '../../../src/systems/alibaba/system.ts';
import { planner } from '../../support/plan.ts';

/** The whole account, but for owner labels and the times of the writes that set them. */
const snapshot = ({ state }) =>
  JSON.stringify(state, (key, value) => {
    if (value instanceof Map) return [...value];
    if (typeof value !== 'string') return value;
    return (key !== 'updated' && value.replace(/ ?\[astra-operator:.*\]$/, '')) || undefined;
  });

it.each([{}, CONTRARY_QUIRKS])('adopts an account with no change but ownership (%#)', async (quirks) => {
  const { sim, rig, apply, settle } = await start({ quirks });
  fillByHand(sim);
  await settle();
  const before = snapshot(sim);
  const search = async (options?) => {
    const reader = new Reader({ send: sim.send, url: 'http://127.0.0.1', credentials: sim.operator });
    const found = findCandidates(reader, { kind: 'User', name: sim.operator.userName });
    await rig.advance(10_000);
    return imported(await found, options);
  };

  sim.quirks.throttledUntil = Date.now() + 4000;
  const { documents, names, remarks } = await search();
  expect(names).toEqual([
    'deny-one',
    'for-robots',
    'dev-team',
    'robots',
    'ada.l',
    'astra-operator',
    'tight',
    'wordy',
    'deploy',
  ]);
  expect(JSON.stringify(documents)).toContain(`"${LONG_ID}"`);
  expect(remarks).toContain('user tight has room for an owner label only if ownerID has at most 10 characters');
  const reader = new Reader({ send: sim.send, url: 'http://127.0.0.1', credentials: sim.operator });
  const planning = planner(system, sim, (request) => plan({ reader, accountID: sim.accountId }, request));
  const planned = () => planning(documents, { ownerID: 'prod', operatorUser: sim.operator.userName });
  expect(await planned()).toMatchObject({ changes: Array(5).fill({ action: 'adopt' }), people: [], problems: [] });
  await apply(...documents);
  expect(await planned()).toMatchObject({ changes: [], problems: [], warnings: [] });
  await expectAllReady(rig, documents);
  expect(snapshot(sim)).toBe(before);
  expect((await search()).documents).toEqual(documents);
  const rest = await search({ unmanaged: true });
  expect(rest.names).toEqual(['for-robots', 'robots', 'astra-operator', 'wordy']);
  expect(new Set(rest.documents.map(({ spec }) => spec.managementPolicy))).toEqual(new Set(['Observe']));
});
