import { faults } from '../../../../src/simulation/faults.ts';
import { astraFaults, isList } from '../../../../src/systems/astra/simulator/faults.ts';
import { problemReply } from '../../../../src/systems/astra/simulator/problems.ts';
import { CALL_FAULTS, CALL_SCOPES, denyOnce, outsideModel, spoilCalls } from '../../../support/schedules/mishaps.ts';

export const ASTRA_FAULTS = {
  ...CALL_FAULTS,
  unauthorized: astraFaults.problem(4),
  loopingContinue: astraFaults.loopingContinue(),
};

const omitItem = (pick: number) =>
  faults.spoil((reply) => {
    if (reply.status !== 200) return reply;
    const list = JSON.parse(reply.body);
    return { ...reply, body: JSON.stringify({ ...list, items: list.items.toSpliced(pick % list.items.length, 1) }) };
  });

/** Each gives an interceptor and the calls that it applies to. */
const DENIALS = {
  missingObject: () => [astraFaults.problem(2), (request) => !request.write && !isList(request)],
  missingCollection: () => [astraFaults.problem(2), isList],
  emptyList: () => [astraFaults.emptyList(), isList],
  shortList: (pick) => [omitItem(pick), isList],
};

function lagLists({ astra, history }, { lagMs, forMs }) {
  history.log(`lists lag by ${lagMs} ms for ${forMs} ms`);
  history.noteDelay(lagMs, forMs);
  const endLag = astra.lagLists(lagMs);
  setTimeout(() => endLag(), forMs);
}

/** Reads by id lag too: one gets the oldest reply of the last `lagMs`, and a new object is not there yet. */
function lagReads(world, step) {
  const { astra, clock, changes } = world;
  const { lagMs, forMs } = step;
  const replies = [];
  const serveStale = async ({ path }, next) => {
    const at = clock.now;
    const reply = await next();
    // Only the object lags, not the check of who asks.
    if (reply.status === 401 || reply.status === 403) return reply;
    if (changes.createdAt.get(path.split('/').at(-1)) > at - lagMs) return problemReply(2);
    const stale = replies.find((it) => it.path === path && it.at > at - lagMs);
    if (stale) return stale.reply;
    if (reply.status === 200) replies.push({ path, at, reply });
    return reply;
  };
  const endLag = astra.intercept(serveStale, { when: (request) => !request.write && !isList(request) });
  setTimeout(() => endLag(), forMs);
  world.history.log('reads by id lag');
  lagLists(world, step);
}

export const mishaps = {
  failAstra: (world, step) =>
    spoilCalls(
      world,
      step,
      ASTRA_FAULTS[step.fault],
      step.fault === 'loopingContinue' ? isList : CALL_SCOPES[step.scope],
    ),

  lagLists,
  lagReads,
  deny: (world, step) => denyOnce(world, step, ...DENIALS[step.fault](step.pick)),

  lagTooLong: outsideModel(lagLists),
  keepDenying: outsideModel((world, step) =>
    step.fault === 'emptyList'
      ? spoilCalls(world, step, astraFaults.emptyList(), isList)
      : spoilCalls(world, step, astraFaults.problem(2), CALL_SCOPES[step.scope]),
  ),
};
