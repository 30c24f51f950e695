import { AlibabaSimulator } from '../../../src/systems/alibaba/simulator/simulator.ts';
import { AstraSimulator } from '../../../src/systems/astra/simulator/simulator.ts';
import { ElementSimulator } from '../../../src/systems/element/simulator/simulator.ts';
import { StorageGridSimulator } from '../../../src/systems/storagegrid/simulator/simulator.ts';

/** JSON has neither maps nor bytes. */
export const revive = (_key: string, value) =>
  value?.$map ? new Map(value.$map) : value?.$hex ? new Uint8Array(Buffer.from(value.$hex, 'hex')) : value;

/** For each system, makes a simulator that holds the stored objects. */
export const REMOTES = {
  astra({ options, objects, bearers }) {
    const astra = new AstraSimulator({ ...options, empty: true });
    astra.load({ ...objects, tokens: [] });
    for (const { id, userID } of objects.tokens) astra.tokens.add({ id, userID, token: bearers[id] });
    astra.load({ tokens: objects.tokens });
    return astra;
  },

  element({ password, state }) {
    const element = new ElementSimulator({ password });
    Object.assign(element.state, state);
    return element;
  },

  storagegrid({ users, groups, buckets }) {
    const simulator = new StorageGridSimulator();
    Object.assign(simulator.grid, { users, groups, buckets });
    return simulator;
  },

  alibaba({ state }) {
    const alibaba = new AlibabaSimulator();
    Object.assign(alibaba.state, state);
    return alibaba;
  },
};
