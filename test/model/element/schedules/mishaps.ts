import { faults } from '../../../../src/simulation/faults.ts';
import { errorReply } from '../../../../src/systems/element/simulator/simulator.ts';
import { CALL_FAULTS, denyOnce, failCalls, outsideModel, spoilCalls } from '../../../support/schedules/mishaps.ts';

export const ELEMENT_FAULTS = {
  ...CALL_FAULTS,
  unauthorized: faults.status(401),
  busy: faults.answer(errorReply('xDBConnectionLoss')),
};

const isList = ({ route }) => route === 'ListClusterAdmins' || route === 'ListIdpConfigurations';

const omitItem = (pick: number) =>
  faults.spoil((reply) => {
    if (!reply.body.endsWith(']}}')) return reply;
    const answer = JSON.parse(reply.body);
    for (const list of Object.values(answer.result)) list.splice(pick % list.length, 1);
    return { ...reply, body: JSON.stringify(answer) };
  });

export const mishaps = {
  failElement: failCalls(ELEMENT_FAULTS),
  deny: (world, step) => denyOnce(world, { ...step, fault: 'shortList' }, omitItem(step.pick), isList),
  keepDenying: outsideModel((world, step) =>
    spoilCalls(world, { ...step, fault: 'shortList' }, omitItem(step.pick), isList),
  ),
};
