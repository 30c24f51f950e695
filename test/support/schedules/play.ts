import type fc from 'fast-check';
import { seeded } from '../seed.ts';
import { Clock } from './clock.ts';
import { mishaps } from './mishaps.ts';
import { isDeleting, readyOf } from './resources.ts';
import { HANDOVER_MS, RESYNC_MS, type World } from './world.ts';

/** One system's random schedules. */
export interface Model {
  name: string;
  schedules: fc.Arbitrary<unknown>;
  /** What each step does, by the name in its `action`. */
  actions: Record<string, (world, step) => unknown>;
  /** How long the system's reads may lag its writes. */
  lagMs: number;
  createWorld(schedule, clock: Clock): World;
}

/** Enough for the longest backoff, twice over. */
const RESYNCS_TO_SETTLE = 14;
/** A resource that waits for a Secret or a ConfigMap looks again this often, and not at each resync. */
const LONGEST_POLL_MS = 15_000;
const ROUND_MS = RESYNC_MS + 2000;

/** Plays one schedule, the same way each time. Rejects with what went wrong and the story of how. */
export async function play(model: Model, schedule, { isTraced = false } = {}): Promise<void> {
  const { random } = Math;
  Math.random = seeded(schedule.seed);
  const clock = new Clock();
  const world = model.createWorld(schedule, clock);
  const onRejection = (error) => world.violations.push(`The operator left a rejection unhandled: ${error?.stack}`);
  world.isTraced = isTraced;
  process.on('unhandledRejection', onRejection);
  try {
    await disturb(model, world);
    await settle(model, world);
  } finally {
    world.kill();
    // What the dead process still does must not get hold of a real timer.
    await clock.advance(0);
    clock.uninstall();
    Math.random = random;
    // Rejections are reported only when the event loop turns.
    await new Promise((resolve) => setImmediate(resolve));
    process.off('unhandledRejection', onRejection);
  }
  requireNone(world, world.violations);
}

async function disturb({ actions }: Model, world: World): Promise<void> {
  const { opening, steps } = world.schedule;
  await world.connect();
  for (const step of [...opening, ...steps]) {
    const act = actions[step.action] ?? mishaps[step.action];
    await world.clock.onServer(() => act(world, step));
    await world.wait(step.waitMs);
    requireNone(world, world.violations);
  }
}

/** The wall clock stays as it was put: the operator must not need it put right. */
async function settle(model: Model, world: World): Promise<void> {
  world.history.log('faults stop');
  world.simulator.clearInterceptors();
  world.onFaultsStop();
  world.kubernetesFaults.set();
  world.kills.set();
  world.stalls.set();
  const expiries = world.history
    .resources()
    .map(({ spec }) => (spec.expiresAt ? Date.parse(spec.expiresAt) - world.clock.operatorNow : 0))
    .filter((ms) => ms < 2 * RESYNCS_TO_SETTLE * ROUND_MS);
  await world.wait(Math.max(LONGEST_POLL_MS - RESYNC_MS, model.lagMs, ...expiries, ...(await world.storedWaitsMs())));

  let flaws = await flawsOverResync(world);
  for (let round = 1; flaws.length > 0 && round < RESYNCS_TO_SETTLE; round++) flaws = await flawsOverResync(world);
  requireNone(world, flaws);
  requireNone(world, await flawsOverRestart(model, world));
}

async function writesDuring(world: World, ms: number): Promise<string[]> {
  world.writes.length = 0;
  await world.wait(ms);
  requireNone(world, world.violations);
  return [...new Set(world.writes)].filter((write) => !world.mayRecur(write));
}

async function flawsOverResync(world: World): Promise<string[]> {
  const writes = await writesDuring(world, ROUND_MS);
  return [...(await world.unsettled()), ...writes.map((write) => `Writes do not cease: ${write}`)];
}

/** A new process looks at everything again, so it shows what the old one had overlooked. */
async function flawsOverRestart({ lagMs }: Model, world: World): Promise<string[]> {
  const statusWrite = ({ kind, metadata }) => `patchStatus ${kind} ${metadata.name}`;
  // It begins the handover period of a blocked deletion again, and ends a backoff. A standby may run out.
  const isOnStandby = ({ status }) => status.conditions.some(({ type }) => type === 'Standby');
  const mayChange = (it) =>
    isDeleting(it) || readyOf(it).reason === 'Protected' || isOnStandby(it) || world.mayRecur(statusWrite(it));
  const allowed = world.history.resources().filter(mayChange).map(statusWrite);
  world.restart(0);
  const writes = await writesDuring(world, Math.max(HANDOVER_MS, lagMs) + 2000);
  return writes
    .filter((write) => !allowed.includes(write) && !world.mayFollowRestart(write))
    .map((write) => `A restart at rest writes: ${write}`);
}

function requireNone(world: World, flaws: string[]): void {
  if (flaws.length > 0) throw new Error(`${flaws.join('\n')}\n\n${world.history.toString()}`);
}
