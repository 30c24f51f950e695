import { conditionOf, withCondition, withOutcome } from '../schema/conditions.ts';
import type { Notice, Outcome } from '../schema/outcome.ts';
import type { CommonStatus, Resource } from '../schema/resource.ts';
import type { Reporter, Store } from './task.ts';

/** The one place where a status changes. It keeps the changes alone, so that they undo nobody else's. */
export class StatusDraft {
  #changes: Record<string, unknown> = {};
  #notices: Record<string, Notice | undefined> = {};
  #status: CommonStatus;

  constructor(
    private readonly store: Store,
    public resource: Resource<unknown>,
  ) {
    this.#status = resource.status ?? {};
  }

  get status(): CommonStatus {
    return this.#status;
  }

  /** Carries the changes over to a newer version of the resource. */
  rebase(resource: Resource<unknown>): void {
    if (resource === this.resource) return;
    this.resource = resource;
    this.#status = Object.assign({}, resource.status, this.#changes);
  }

  /** Returns what would undo it. */
  update(facts: object = {}, notices?: Record<string, Notice | undefined>): object {
    const present: Record<string, unknown> = this.#status as Record<string, unknown>;
    const changed = Object.entries(facts).filter(([name, value]) => present[name] !== value);
    Object.assign(this.#notices, notices);
    if (changed.length === 0) return {};
    Object.assign(this.#changes, Object.fromEntries(changed));
    this.#status = Object.assign({}, present, this.#changes);
    return Object.fromEntries(changed.map(([name]) => [name, present[name]]));
  }

  /** Stores the facts so far, ahead of a write that a crash must not hide. False when the resource is gone. */
  save(): Promise<boolean> {
    return this.store.writeStatus(this.resource, (status) => Object.assign({}, status, this.#changes));
  }

  /** Stores the facts and the conditions, and tells of what is news. */
  async publish(outcome: Outcome, report: Reporter): Promise<void> {
    const { metadata, status: before } = this.resource;
    const notices = Object.entries(this.#notices);
    await this.store.writeStatus(this.resource, (stored) => {
      let status: CommonStatus = Object.assign({}, stored, this.#changes);
      for (const [type, notice] of notices) status = withCondition(status, type, notice, metadata.generation);
      return outcome.quiet ? status : withOutcome(status, outcome, metadata.generation);
    });
    for (const [type, notice] of notices) if (notice?.warn && !conditionOf(before, type)) report.warn(notice);
    if (!outcome.quiet && conditionOf(before, 'Ready')?.reason !== outcome.reason) report.became(outcome);
  }
}
