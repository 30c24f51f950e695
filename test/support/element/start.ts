import { ElementSimulator } from '../../../src/systems/element/simulator/simulator.ts';
import { system } from '../../../src/systems/element/system.ts';
import { type Document, Rig } from '../rig.ts';
import { connection } from './resources.ts';

/** Far less than a resync, so that whatever happens in it was woken rather than polled for. */
const MOMENT_MS = 3000;

export async function startElement(behaviour = {}) {
  const sim = new ElementSimulator({ password: 'se:cret', behaviour });
  const rig = new Rig(system, sim);
  const apply = async (...documents: Document[]) => {
    await rig.apply(...documents);
    await rig.advance(MOMENT_MS);
  };
  const remove = async (...documents: Document[]) => {
    await rig.delete(...documents);
    await rig.advance(MOMENT_MS);
  };
  await rig.start();
  await apply(...connection(sim));
  return {
    sim,
    rig,
    apply,
    remove,
    resync: () => rig.advance(61_000),
    reason: async (document: Document) => (await rig.ready(document))?.reason,
    status: async (document: Document) => (await rig.get(document)).status,
    /** The methods that wrote since this was last asked. */
    takeWrites: () => {
      const routes = sim.writes.map(({ route }) => route);
      sim.clearRequests();
      return routes;
    },
  };
}
