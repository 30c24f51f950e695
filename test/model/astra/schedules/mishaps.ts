import { faults } from '../../../../src/simulation/faults.ts';
import { astraFaults, isList } from '../../../../src/systems/astra/simulator/faults.ts';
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

export const mishaps = {
  failAstra: (world, step) =>
    spoilCalls(
      world,
      step,
      ASTRA_FAULTS[step.fault],
      step.fault === 'loopingContinue' ? isList : CALL_SCOPES[step.scope],
    ),

  lagLists,
  deny: (world, step) => denyOnce(world, step, ...DENIALS[step.fault](step.pick)),

  lagTooLong: outsideModel(lagLists),
  keepDenying: outsideModel((world, step) =>
    step.fault === 'emptyList'
      ? spoilCalls(world, step, astraFaults.emptyList(), isList)
      : spoilCalls(world, step, astraFaults.problem(2), CALL_SCOPES[step.scope]),
  ),
};
