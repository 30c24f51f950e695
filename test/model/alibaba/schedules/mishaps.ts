import { faults } from '../../../../src/simulation/faults.ts';
import { jsonReply } from '../../../../src/simulation/reply.ts';
import { CALL_FAULTS, denyOnce, failCalls, outsideModel } from '../../../support/schedules/mishaps.ts';

const refusal = (status: number, Code: string) => jsonReply(status, { RequestId: '0', Code, Message: Code });

export const RAM_FAULTS = { ...CALL_FAULTS, throttled: faults.answer(refusal(400, 'Throttling.User')) };

const emptied = (_: string, value: unknown) => (Array.isArray(value) ? [] : value);

const DENIALS = {
  missingEntity: [
    ({ route }) => refusal(404, `EntityNotExist.${route.slice('Get'.length)}`),
    ({ route }) => /^Get(User|Group|Role|Policy)$/.test(route),
  ],
  emptyList: [
    faults.spoil((reply) =>
      reply.body.endsWith('}') ? { ...reply, body: JSON.stringify(JSON.parse(reply.body), emptied) } : reply,
    ),
    ({ route }) => route.startsWith('List'),
  ],
};

function lagReads({ ram, history }, { lagMs, forMs }) {
  history.log(`reads lag by ${lagMs} ms for ${forMs} ms`);
  history.noteDelay(lagMs, forMs + lagMs);
  ram.quirks.lagMs = lagMs;
  setTimeout(() => {
    ram.quirks.lagMs = 0;
  }, forMs);
}

export const mishaps = {
  failRam: failCalls(RAM_FAULTS),
  lagReads,
  deny: (world, step) => denyOnce(world, step, ...DENIALS[step.fault]),
  lagTooLong: outsideModel(lagReads),
};
