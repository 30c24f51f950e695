import { setTimeout as delay } from 'node:timers/promises';
import { sleep } from '../../src/remote/retry.ts';
import type { LoggedRequest } from '../../src/simulation/simulator.ts';
import type { Stage } from './stage.ts';

/** A wait that a scenario gives up on counts as this long. */
export const GIVE_UP_MS = 120_000;

const LOWER: Record<string, string> = { admin: 'member', member: 'viewer' };

export const nextRequest = ({ account }: Stage, isWanted: (request: LoggedRequest) => boolean) =>
  new Promise<LoggedRequest>((resolve) => {
    const stop = account.astra.onRequest((request) => {
      if (!isWanted(request)) return;
      stop();
      resolve(request);
    });
  });

/** Prepares a binding's demotion by one role. `arrival` is when the PUT that made it arrived at Astra. */
export async function prepareDemotion(stage: Stage, name: string) {
  const binding = await stage.binding(name);
  const [id, role] = [binding?.status?.id, LOWER[binding?.spec.role ?? '']];
  if (!id || !role) throw new Error(`The binding ${name} cannot be demoted`);
  const isDemoted = () => stage.account.astra.bindings.get(id)?.role === role;
  const put = nextRequest(stage, ({ method, path }) => method === 'PUT' && path.endsWith(id) && isDemoted());
  return { send: () => stage.setRole(name, role), arrival: put.then(({ time }) => time) };
}

export interface Pace {
  /** Awaited just before each demotion. */
  cue?: () => Promise<unknown>;
  isOver?: () => boolean;
  giveUpMs?: number;
}

/** Demotes the bindings one after another. Gives, for each, the milliseconds from the edit being sent to its arrival. */
export async function timeDemotions(stage: Stage, names: string[], pace: Pace = {}) {
  const { cue = () => sleep(20), isOver, giveUpMs = GIVE_UP_MS } = pace;
  const latencies: number[] = [];
  for (const name of names) {
    const { send, arrival } = await prepareDemotion(stage, name);
    await cue();
    if (isOver?.()) break;
    const sentAt = Date.now();
    await send();
    latencies.push((await Promise.race([arrival, delay(giveUpMs, sentAt + giveUpMs, { ref: false })])) - sentAt);
  }
  return latencies;
}
