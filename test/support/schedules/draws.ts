import fc from 'fast-check';
import { CALL_SCOPES } from './mishaps.ts';

export const oneOf = fc.constantFrom;
export const weighted = (...choices: [number, fc.Arbitrary<unknown>][]) =>
  fc.oneof({ withCrossShrink: true }, ...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
export const mostly = (usual, ...others) => weighted([4, fc.constant(usual)], [1, oneOf(...others)]);
export const record = (fields) => fc.record(fields, { noNullPrototype: true });
/** Picks among whatever exists when the step runs. */
export const pick = fc.nat(59);

/** A value for each switch of a table that lists the default first. */
export const switchesOf = (table) =>
  record(Object.fromEntries(Object.entries(table).map(([name, values]) => [name, mostly(...values)])));

/** A change to one of the fields. */
export const patchOf = (fields) =>
  fc.oneof(...Object.entries(fields).map(([field, values]) => record({ [field]: values })));

export const policies = {
  deletionPolicy: weighted([7, oneOf('Delete')], [1, oneOf('Retain')]),
  adoptionPolicy: oneOf('Never', 'IfUnowned', 'Never', 'Always'),
  managementPolicy: weighted([7, oneOf('Manage')], [1, oneOf('Observe')]),
};

const waitMs = oneOf(0, 1000, 10, 40, 150, 400, 2500, 5000, 12_000);

/** Runs the action of that name with the fields drawn, and then lets some time pass. */
export const step = (action: string, fields = {}) => record({ action: fc.constant(action), ...fields, waitMs });
/** A step that lies in wait for the calls that the next steps cause. */
export const mishap = (action: string, fields) =>
  record({ action: fc.constant(action), ...fields, waitMs: fc.constant(0) });

export const burst = { skip: fc.nat(3), times: fc.integer({ min: 1, max: 5 }) };
export const syncOrder = { pruneFirst: fc.boolean(), gapMs: oneOf(0, 50, 1000) };
export const callFault = (table) => ({
  fault: oneOf(...Object.keys(table)),
  scope: oneOf(...Object.keys(CALL_SCOPES)),
  ...burst,
});

const MISHAPS = [
  [2, mishap('failKubernetes', { status: oneOf(500, 0, 0, 429, 403), ...burst })],
  [1, mishap('stall', { skip: fc.nat(8), ms: oneOf(1500, 4000) })],
  [1, mishap('dropWatches', { isTooOld: fc.boolean() })],
  [4, mishap('kill', { skip: fc.nat(6), lands: fc.boolean(), downMs: oneOf(200, 2000, 6000) })],
  [1, step('restore', { withStatus: fc.boolean(), withSecrets: fc.boolean(), gapMs: oneOf(0, 300) })],
  [2, step('stepClock', { skewMs: oneOf(-600_000, 600_000, -5000, 5000, 0) })],
];

/** Whole schedules. `steps` holds pairs of a weight and a step; the mishaps of every system are added to them. */
export const schedulesOf = ({ settings, opening, steps }) =>
  record({
    /** For jitter and latency. */
    seed: fc.noShrink(fc.integer({ min: 1, max: 2 ** 30 })),
    ...settings,
    leavesModel: weighted([7, oneOf(false)], [1, oneOf(true)]),
    latencyMs: oneOf(5, 40),
    watchLagMs: oneOf(0, 30, 300),
    opening,
    steps: fc.array(weighted(...steps, ...MISHAPS), { maxLength: 30, size: 'max' }),
  });
