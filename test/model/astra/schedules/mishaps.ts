import { astraFaults, isList } from '../../../../src/systems/astra/simulator/faults.ts';
import { MemoryStore } from '../../../../src/kube/memory/store.ts';
import { faults } from '../../../../src/simulation/faults.ts';
import { secretOf } from './facts.ts';
import { isDeleting, labelOn, markOf } from './history.ts';
import { Countdown, typeOf } from './world.ts';

export const ASTRA_FAULTS = {
  lostReply: faults.lostReply(),
  gatewayTimeout: faults.afterApplying(faults.html(504)),
  serverError: faults.status(500),
  tooManyRequests: faults.tooManyRequests(1),
  unauthorized: astraFaults.problem(4),
  noCollection: astraFaults.problem(2),
  signInPage: faults.html(200),
  truncated: faults.truncated(),
  hang: faults.hang(),
  emptyList: astraFaults.emptyList(),
  loopingContinue: astraFaults.loopingContinue(),
};

export const FAULT_SCOPES = {
  writes: ({ write }) => write,
  creates: ({ method }) => method === 'POST',
  reads: ({ write }) => !write,
  all: () => true,
};

function forgetTokens(world, resource, secrets): void {
  const annotations = JSON.stringify(secretOf(resource, secrets)?.metadata.annotations ?? {});
  const tokens = world.astra.tokens.list().filter((token) => labelOn(token) === markOf(resource));
  for (const { id, userID } of tokens) if (!annotations.includes(userID)) world.forgottenTokens.add(id);
}

export const mishaps = {
  failAstra({ astra, history }, { fault, scope, skip, times }) {
    const countdown = new Countdown();
    countdown.set({ skip, times });
    const isInScope = ['emptyList', 'loopingContinue'].includes(fault) ? isList : FAULT_SCOPES[scope];
    astra.intercept(
      (request, next) => {
        history.log(`${fault} hits ${request.method} ${request.path.replace(/.*\/v1\//, '')}`);
        if (fault === 'emptyList' || fault === 'noCollection') history.liedAt = Math.max(history.liedAt, Date.now());
        return ASTRA_FAULTS[fault](request, next);
      },
      { when: (request) => isInScope(request) && countdown.next() !== undefined },
    );
  },

  lagLists({ astra, history }, { lagMs, forMs }) {
    history.log(`lists lag by ${lagMs} ms for ${forMs} ms`);
    history.liedAt = Math.max(history.liedAt, Date.now() + forMs);
    const endLag = astra.lagLists(lagMs);
    setTimeout(() => endLag(), forMs);
  },

  failKubernetes: (world, step) => world.kubernetesFaults.set(step),
  kill: (world, step) => world.kills.set(step),

  /** Into a new cluster. With a gap, the operator is already running, and dependents come before their principals. */
  async restore(world, { withStatus, withSecrets, gapMs }) {
    world.history.log(`restore ${JSON.stringify({ withStatus, withSecrets, gapMs })}`);
    world.kill();
    await world.wait(100);
    const resources = world.history.resources().reverse();
    const secrets = withSecrets ? await world.secrets() : [];
    for (const resource of resources) {
      if (isDeleting(resource)) world.leaveBehind(resource);
      // A running operator may start on a resource before the second call brings its status.
      if (resource.kind === 'AstraToken' && (!withStatus || gapMs)) forgetTokens(world, resource, secrets);
    }
    for (const resource of resources) world.history.noteResource(resource, undefined);
    world.store = new MemoryStore();
    await world.connect();
    for (const { metadata, status, ...content } of [...secrets, ...resources.filter((it) => !isDeleting(it))]) {
      const type = typeOf(content.kind);
      await world.store.create(type, { ...content, metadata });
      if (withStatus && status) await world.store.patchStatus(type, metadata, { status });
      await world.noteResource(content.kind, metadata);
      if (gapMs) await world.wait(gapMs);
    }
  },
};
