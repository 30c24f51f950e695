import { type Notice, notYet } from '../../../reconcile/index.ts';
import { conditionOf } from '../../../schema/conditions.ts';
import type { AstraStep } from '../kinds/steps.ts';
import type { AccountView } from '../session.ts';

/** What the lock-out guard refuses of one resync's chores. It shows in a condition: the account is none the less Ready. */
export class Refusals {
  readonly #messages: string[] = [];

  constructor(
    private readonly type: 'DeletionDeferred' | 'RemovalHeld',
    private readonly remedy: string,
  ) {}

  watch(step: AstraStep): AstraStep {
    return {
      ...step,
      guard: async (caller) => {
        const refusal = await step.guard?.(caller);
        if (refusal?.reason !== 'Protected') return refusal;
        this.#messages.push(refusal.message);
        return notYet(0, refusal.message);
      },
    };
  }

  /** What was said before stands until all that is left has been refused: a guard may have to wait, as after a start. */
  notice({ connection }: AccountView, countLeft: () => number): Notice | undefined {
    const { reason, message = '' } = conditionOf(connection.resource.status, this.type) ?? {};
    if (reason === 'Protected' && countLeft() > this.#messages.length) return { reason, message };
    const [first, ...others] = this.#messages;
    const more = others.length > 0 ? ` ${others.length} more are refused too.` : '';
    return first === undefined
      ? undefined
      : { reason: 'Protected', message: `${first}${more} ${this.remedy}`, warn: true };
  }
}
