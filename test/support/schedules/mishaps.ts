import { CONFIG_MAP } from '../../../src/kube/cluster.ts';
import { MemoryStore } from '../../../src/kube/memory/store.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { Countdown } from './countdown.ts';
import { STALE_MS } from './history.ts';
import { isDeleting } from './resources.ts';
import type { World } from './world.ts';

/** How long the operator may take to watch again. */
const REWATCH_MS = 3000;

/** How a call to any system may fail. */
export const CALL_FAULTS = {
  lostReply: faults.lostReply(),
  gatewayTimeout: faults.afterApplying(faults.html(504)),
  serverError: faults.status(500),
  tooManyRequests: faults.tooManyRequests(1),
  signInPage: faults.html(200),
  truncated: faults.truncated(),
  hang: faults.hang(),
};

export const CALL_SCOPES = {
  writes: ({ write }) => write,
  creates: ({ write, method, route }) =>
    write && (/^(Add|Create)/.test(route) || (method === 'POST' && /^[a-z]/.test(route))),
  reads: ({ write }) => !write,
  all: () => true,
};

/** Of the calls in scope, lets `skip` pass and spoils `times`. */
export function spoilCalls(world: World, { fault, skip, times }, interceptor, isInScope): void {
  const countdown = new Countdown({ skip, times });
  world.simulator.intercept(
    (request, next) => {
      world.history.log(`${fault} hits ${request.method} ${request.route}`);
      return interceptor(request, next);
    },
    { when: (request) => isInScope(request) && countdown.next() !== undefined },
  );
}

/** One read denies an object. The reads that could check it tell the truth, or the fault would be outside the model. */
export function denyOnce(world: World, { fault, skip }, interceptor, isInScope): void {
  const deny = (request, next) => {
    world.deniedAt = world.clock.now;
    return interceptor(request, next);
  };
  const mayDeny = (request) => world.clock.now - world.deniedAt > STALE_MS && isInScope(request);
  spoilCalls(world, { fault, skip, times: 1 }, deny, mayDeny);
}

/** An action for a table of faults by name. */
export const failCalls = (table) => (world: World, step) =>
  spoilCalls(world, step, table[step.fault], CALL_SCOPES[step.scope]);

/** An action that is outside the fault model. It does nothing in most schedules, which thus keep every promise. */
export const outsideModel = (action) => (world: World, step) => {
  if (!world.schedule.leavesModel) return undefined;
  world.history.log('the fault model is left');
  world.hasLeftModel = true;
  return action(world, step);
};

/** What may befall the operator and Kubernetes, whatever the system. */
export const mishaps = {
  failKubernetes: (world: World, step) => world.kubernetesFaults.set(step),
  kill: (world: World, step) => world.kills.set(step),
  stall: (world: World, step) => world.stalls.set(step),

  dropWatches(world: World, { isTooOld }) {
    world.history.log(`the watches ${isTooOld ? 'expire' : 'break'}`);
    world.history.noteDelay(REWATCH_MS);
    world.dropWatches(isTooOld);
  },

  stepClock({ clock, history }: World, { skewMs }) {
    history.log(`the operator's wall clock steps by ${skewMs - clock.skewMs} ms`);
    clock.skewMs = skewMs;
  },

  /** Into a new cluster. With a gap, the operator is already running, and the newest resources come first. */
  async restore(world: World, step) {
    const { withStatus, withSecrets, gapMs } = step;
    world.history.log(`restore ${JSON.stringify({ withStatus, withSecrets, gapMs })}`);
    world.kill();
    await world.wait(100);
    const resources = world.history.resources().reverse();
    const secrets = withSecrets ? await world.secrets() : [];
    const configMaps = (await world.store.list(CONFIG_MAP)).items;
    for (const resource of resources.filter(isDeleting)) world.onGone(resource, false);
    world.onRestore(resources, secrets, step);
    for (const resource of resources) world.history.noteResource(resource, undefined);
    world.store = new MemoryStore();
    await world.connect();
    const backup = [...configMaps, ...secrets, ...resources.filter((it) => !isDeleting(it))];
    for (const { metadata, status, ...content } of backup) {
      const type = world.typeOf(content.kind);
      await world.call('create', type, { ...content, metadata });
      if (withStatus && status) await world.call('patchStatus', type, metadata, { status });
      await world.noteResource(content.kind, metadata);
      if (gapMs) await world.wait(gapMs);
    }
  },
};
