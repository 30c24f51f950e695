import { notYet } from '../../../reconcile/index.ts';
import type { AstraStep } from '../kinds/steps.ts';

/** What the lock-out guard refuses of one resync's chores. It shows in a condition: the account is none the less Ready. */
export class Refusals {
  readonly messages: string[] = [];
  #unjudged = 0;

  /** False if a step had to wait, as just after a start, so that what was known before must stand. */
  get isComplete(): boolean {
    return this.#unjudged === 0;
  }

  watch(step: AstraStep): AstraStep {
    this.#unjudged++;
    return {
      ...step,
      guard: async (caller) => {
        const refusal = await step.guard?.(caller);
        // A probe only stands in for the step, which has yet to be judged.
        if (refusal ? !refusal.quiet : step.change.action !== 'Probed') this.#unjudged--;
        if (refusal?.reason !== 'Protected') return refusal;
        this.messages.push(refusal.message);
        return notYet(0, refusal.message);
      },
    };
  }
}
