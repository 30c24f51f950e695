import { faults } from '../../../simulation/faults.ts';
import { jsonReply } from '../../../simulation/reply.ts';
import type { Interceptor } from '../../../simulation/simulator.ts';
import { type ProblemDetails, type ProblemNumber, problemReply } from './problems.ts';
import { encodeCursor } from './query.ts';

const LOOPING_TOKEN = encodeCursor({ offset: 0, position: 0, key: '' });

export const isList = ({ method, route }: { method: string; route: string }) =>
  method === 'GET' && !route.endsWith('{id}');

/** Rewrites the body of each list that succeeds. */
function spoilLists(change: (list: object) => object): Interceptor {
  return async (request, next) => {
    const reply = await next();
    return isList(request) && reply.status === 200 ? jsonReply(200, change(JSON.parse(reply.body))) : reply;
  };
}

/** Astra's own ways to fail, for `intercept`. A list that lags is `AstraSimulator.lagLists`. */
export const astraFaults = {
  problem: (number: ProblemNumber, details?: ProblemDetails) => faults.answer(problemReply(number, details)),
  emptyList: () => spoilLists(() => ({ items: [], metadata: {} })),
  /** Every page points back to the first. */
  loopingContinue: () => spoilLists((list) => ({ ...list, metadata: { continue: LOOPING_TOKEN } })),
};
