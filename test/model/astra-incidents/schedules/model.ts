import fc from 'fast-check';
import { oneOf, pick, record, step, weighted } from '../../../support/schedules/draws.ts';
import { choose } from '../../../support/schedules/git.ts';
import type { Model } from '../../../support/schedules/play.ts';
import { model as usual } from '../../astra/schedules/model.ts';
import { AstraWorld } from '../../astra/schedules/world.ts';
import {
  isAskedRemoval,
  isOverLimit,
  isPaused,
  mayAwaitArrivals,
  PAUSED,
  surelyUndeclared,
  writesPaused,
} from './rules.ts';

// Astra's schedules, with pauses, requests to sync and a policy for undeclared bindings mixed in.

const ACCOUNT = { kind: 'AstraAccount', metadata: { name: 'default' } };

class IncidentWorld extends AstraWorld {
  accountPausedAt?: number;

  override connection() {
    const { credentials, spec } = super.connection();
    return { credentials, spec: { ...spec, undeclaredBindings: this.schedule.undeclaredBindings } };
  }

  /** A restore brings the account back as it was. */
  override async connect(): Promise<void> {
    await super.connect();
    if (this.accountPausedAt !== undefined) await this.annotate(ACCOUNT, { [PAUSED]: 'true' });
  }

  /** As a server-side apply, which leaves annotations that others set. */
  override call(verb: string, ...parameters) {
    if (verb !== 'apply') return super.call(verb, ...parameters);
    const [type, { metadata, ...content }] = parameters;
    const { annotations } = this.history.resource(type.kind, metadata.namespace, metadata.name)?.metadata ?? {};
    return super.call(verb, type, { ...content, metadata: { annotations, ...metadata } });
  }

  async annotate({ kind, metadata }, annotations): Promise<void> {
    this.history.log(`annotate ${kind} ${metadata.namespace}/${metadata.name} ${JSON.stringify(annotations)}`);
    await this.call('patch', this.typeOf(kind), metadata, { metadata: { annotations } });
    await this.noteResource(kind, metadata);
  }

  override judge({ always, withinModel }, change, title: string): void {
    const unowned = 'An unowned object was touched';
    if (!(unowned in withinModel)) return super.judge({ always, withinModel }, change, title);
    const rules = {
      [unowned]: (world) => withinModel[unowned](world, change) && !isAskedRemoval(world, change),
      'Something paused was written': writesPaused,
      'A binding was removed over the limit': (world) => withinModel[unowned](world, change) && isOverLimit(world),
    };
    super.judge({ always, withinModel: { ...withinModel, ...rules } }, change, title);
  }

  override async unsettled(): Promise<string[]> {
    const { status } = await this.store.get(this.typeOf(ACCOUNT.kind), ACCOUNT.metadata);
    const isHeld = status?.conditions?.some(({ type }) => type === 'RemovalHeld');
    const left = isHeld || this.hasLeftModel ? [] : surelyUndeclared(this);
    return [
      ...(await super.unsettled()),
      ...left.map(({ id }) => `An undeclared binding stays unexplained: ${id}`),
      ...(mayAwaitArrivals(this) ? ['Removals may still be waiting for more resources'] : []),
    ];
  }
}

async function setPause(world: IncidentWorld, resource, isOn: boolean): Promise<void> {
  if (resource === ACCOUNT) world.accountPausedAt = isOn ? (world.accountPausedAt ?? world.clock.now) : undefined;
  if (resource) await world.annotate(resource, { [PAUSED]: isOn ? 'true' : null });
}

const targetOf = (world, { on, pick }) => (on === 'AstraAccount' ? ACCOUNT : choose(world.history.resources(on), pick));
const everyPaused = (world) => [ACCOUNT, ...world.history.resources().filter(isPaused)];

const actions = {
  pause: (world, step) => setPause(world, targetOf(world, step), true),
  resume: (world, { pick }) => setPause(world, choose(everyPaused(world), pick), false),

  async resumeAll(world) {
    for (const resource of everyPaused(world)) await setPause(world, resource, false);
  },

  async syncNow(world, step) {
    const target = targetOf(world, step);
    if (target) await world.annotate(target, { 'astra-operator.io/reconcile-at': String(world.clock.now) });
  },
};

const on = oneOf('AstraUser', 'AstraUser', 'AstraAccount', 'AstraRoleBinding', 'AstraGroup', 'AstraToken');
const incident = weighted(
  [4, step('pause', { on, pick })],
  [1, step('resume', { pick })],
  [2, step('syncNow', { on, pick })],
  [3, step('createByHand', { pick, what: oneOf('binding'), role: oneOf('admin', 'owner', 'viewer') })],
);

function mixIn({ schedule, incidents, undeclaredBindings }) {
  const steps = [...schedule.steps];
  for (const { at, incident } of incidents) steps.splice(at % (steps.length + 1), 0, incident);
  return { ...schedule, undeclaredBindings, steps: [...steps, { action: 'resumeAll', waitMs: 0 }] };
}

export const model: Model = {
  ...usual,
  name: 'astra-incidents',
  schedules: record({
    schedule: usual.schedules,
    incidents: fc.array(record({ at: pick, incident }), { maxLength: 10, size: 'max' }),
    undeclaredBindings: record({ policy: oneOf('Report', 'RemoveFromManaged', 'Remove'), limit: oneOf(20, 20, 2, 0) }),
  }).map(mixIn),
  actions: { ...usual.actions, ...actions },
  createWorld: (schedule, clock) => new IncidentWorld(schedule, clock),
};
