import type { Definition } from '../schema/definition.ts';
import { definitionsOf, type System } from '../reconcile/index.ts';
import type { SystemDemo } from '../simulation/demo.ts';

/** A system's code is loaded only when it is asked for. */
const SYSTEMS = {
  astra: {
    definitions: async (): Promise<{ definitions: Definition[] }> => ({
      definitions: definitionsOf(await loadSystem('astra')),
    }),
    system: () => import('../systems/astra/system.ts'),
    systemDemo: () => import('../systems/astra/demo.ts'),
  },
  element: {
    definitions: () => import('../systems/element/definitions.ts'),
    system: () => import('../systems/element/system.ts'),
    systemDemo: () => import('../systems/element/demo.ts'),
  },
  storagegrid: {
    definitions: () => import('../systems/storagegrid/definitions.ts'),
    system: () => import('../systems/storagegrid/system.ts'),
    systemDemo: () => import('../systems/storagegrid/demo.ts'),
  },
  alibaba: {
    definitions: () => import('../systems/alibaba/definitions.ts'),
    system: () => import('../systems/alibaba/system.ts'),
    systemDemo: () => import('../systems/alibaba/demo.ts'),
  },
};

export type SystemName = keyof typeof SYSTEMS;

export const SYSTEM_NAMES = Object.keys(SYSTEMS) as SystemName[];

export const loadSystem = async (name: SystemName): Promise<System> => (await SYSTEMS[name].system()).system;

/** The systems share an API group, so a reader of manifests must know another's kind in order to skip it. */
export const loadDefinitions = async (): Promise<Definition[]> =>
  (await Promise.all(SYSTEM_NAMES.map((name) => SYSTEMS[name].definitions()))).flatMap(
    ({ definitions }) => definitions,
  );

export const loadSystemDemo = async (name: SystemName): Promise<SystemDemo> =>
  (await SYSTEMS[name].systemDemo()).systemDemo();
