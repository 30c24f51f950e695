import { vi } from 'vitest';
import { definitionsOf, type System } from '../../src/reconcile/index.ts';
import type { Document } from './rig.ts';

/** Documents as the commands' reader gives them. */
export const declared = (system: System, documents: Document[]) =>
  documents.map(({ kind, metadata: { name, namespace = 'identity', annotations }, spec }) => {
    const { type, spec: schema } = definitionsOf(system).find((it) => it.type.kind === kind);
    const metadata = { name, namespace: type.namespaced ? namespace : undefined, annotations };
    return { type, manifest: { metadata, spec: schema.parse(spec) }, source: `${name}.yaml:1` };
  });

/** Moves the fake clock until the promise settles. */
export async function ticking<T>(promise: Promise<T>): Promise<T> {
  let isSettled = false;
  const settle = () => void (isSettled = true);
  promise.then(settle, settle);
  while (!isSettled) await vi.advanceTimersByTimeAsync(5);
  return promise;
}

/** `plan` of documents against a simulator, which it must only read. */
export const planner =
  (system: System, sim, plan) =>
  async (documents: Document[], { base, ...request } = {}) => {
    const stop = sim.intercept(() => Promise.reject(new Error('plan wrote')), { write: true });
    const writes = sim.writes.length;
    const manifests = declared(system, documents);
    const result = await ticking(plan({ manifests, base: base && declared(system, base), ...request })).finally(stop);
    if (sim.writes.length > writes) throw new Error('plan wrote to the live system');
    return result;
  };

export const steps = ({ changes }) => changes.map(({ verb, name }) => `${verb} ${name}`).sort();

/** The audit lines that the operator wrote during `work`, as `steps` gives those of a plan. */
export async function audited(rig, work) {
  const from = rig.logs.length;
  await work();
  const lines = rig.logs.slice(from).filter(({ action }) => action);
  return lines.map(({ msg, fields }) => msg.replace(`: ${fields.join(', ')}`, '')).sort();
}

export const moves = ({ people }) =>
  people.map(({ name, gains, loses }) =>
    [name, ...gains.map(({ role }) => `+${role}`), ...loses.map(({ role }) => `-${role}`)].join(' '),
  );
