import { randomUUID } from 'node:crypto';
import type { Step } from '../../../reconcile/index.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import { labelOf } from '../api/model.ts';
import { PROBE_LABEL, without } from '../kinds/labels.ts';
import { changeStep, type Managed, replace } from '../kinds/steps.ts';
import { type AstraCaller, clientOf } from '../session.ts';

/**
 * Stands in for a step that cannot be judged until the operator knows its own user. Astra has no "who am I", so it
 * sets a label on `object`, reads who did that, and removes the label again.
 */
export function probeFor<C extends AstraCaller>(step: Step<C>, object: Managed): Step<C> {
  const labels = without(object.labels, PROBE_LABEL);
  return {
    effect: step.effect,
    change: { ...step.change, action: 'Probed' },
    guard: step.guard,
    async run(caller) {
      const client = clientOf(caller);
      // A new value each time: a write that changes nothing might leave the last author in place.
      const probe = { name: PROBE_LABEL, value: randomUUID() };
      const probed = await replace(caller, object, { labels: [...labels, probe] });
      const change = { fields: ['labels'], values: undefined };
      if (!probed) return { change };
      if (labelOf(probed, PROBE_LABEL) === probe.value) caller.session.learnUser(client, probed.fresh?.modifiedBy);
      const cleanUp = changeStep(caller, probed, { labels }, { action: 'Probed', effect: step.effect });
      const run = async () => {
        await cleanUp.run(caller);
        if (caller.session.identity.userID) return;
        throw new RemoteError(
          'Unavailable',
          'Astra did not show who the operator is, so a lock-out cannot be ruled out.',
        );
      };
      return { change, next: { ...cleanUp, run } };
    },
  };
}
