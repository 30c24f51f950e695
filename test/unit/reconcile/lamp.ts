import { onTestFinished, vi } from 'vitest';
import { Locks } from '../../../src/manager/locks.ts';
import { Journal } from '../../../src/reconcile/journal.ts';
import { StatusDraft } from '../../../src/reconcile/status.ts';
import { Priority } from '../../../src/remote/priority.ts';

// The least that the core can work on: a kind with one field, and a task with no manager behind it.

export const LAG_MS = 2000;
export const HANDOVER_MS = 10_000;
export const DELETED = { deletionTimestamp: '2030-01-01T00:00:00Z' };
export const PAUSED = { annotations: { 'astra-operator.io/paused': 'true' } };

export const step = (effect, action, more = {}) => ({
  effect,
  change: { action, what: 'lamp' },
  async run() {},
  ...more,
});
export const actionsOf = ({ steps = [] }) => steps.map(({ change }) => change.action);

export const lampKind = {
  definition: { type: { kind: 'Lamp' } },
  ownership: 'label',
  externalName: ({ spec }) => spec.room,
  expiresAt: ({ spec }) => spec.expiresAt,
  plan({ spec, ownerLabel }, object, goal) {
    if (!object) return { steps: [step('grant', 'Created')] };
    if (goal === 'absent') return { steps: [step('revoke', `Deleted ${object.id}`, { destroys: true, ends: true })] };
    if (goal !== 'present') return { steps: [step('neutral', `HandedOver to ${goal.transferTo.key}`, { ends: true })] };
    const repaint = step('neutral', '', { change: { action: 'Updated', what: 'lamp', fields: ['colour'] } });
    const adopt = step('neutral', 'Adopted');
    return { steps: [object.owner !== ownerLabel && adopt, object.colour !== spec.colour && repaint].filter(Boolean) };
  },
};

/** A remote object. Its owner is a resource's name, or a whole label if it has a dot. */
export const lamp = (id, owner?, more = {}) => ({
  id,
  owner: owner === undefined || owner.includes('.') ? owner : `prod.home.${owner}`,
  ...more,
});

/** The inputs of resources that all ask for one lamp. Unless told otherwise they are named a, b, c, the most senior first. */
export function inputs(...drafts) {
  const connection = {
    title: 'The house',
    resource: { metadata: { name: 'default' } },
    ownerOf(_definition, label) {
      if (label === undefined) return { is: 'nobody' };
      if (!label.startsWith('prod.')) return { is: 'foreign', label };
      const holder = all.find(({ ownerLabel }) => ownerLabel === label);
      return holder ? { is: 'resource', resource: holder.resource } : { is: 'orphan' };
    },
  };
  const all = drafts.map(({ spec, status = {}, metadata, refusal }, index) => {
    const name = 'abc'[index];
    const resource = {
      metadata: { namespace: 'home', name, generation: 1, ...metadata },
      spec: {
        accountRef: { name: 'default' },
        room: 'hall',
        managementPolicy: 'Manage',
        adoptionPolicy: 'Never',
        deletionPolicy: 'Delete',
        ...spec,
      },
      status,
    };
    return {
      ...resource,
      resource,
      connection,
      definition: lampKind.definition,
      namespace: 'home',
      key: `home/${name}`,
      ownerLabel: `prod.home.${name}`,
      isObserving: resource.spec.managementPolicy === 'Observe',
      isTerminating: 'deletionTimestamp' in resource.metadata,
      now: 1000,
      urgency: { priority: Priority.revocation + 1 },
      rivals: () => all.filter((other) => other.resource !== resource),
      refusal: () => refusal,
      dependsOn() {},
    };
  });
  return all;
}

export function useFakeTime(): void {
  vi.useFakeTimers({ now: Date.parse('2030-01-01T00:00:00Z') });
  onTestFinished(() => void vi.useRealTimers());
}

/** A task for the first of the resources, on fake timers. `stored` has each one's status in Kubernetes, by name. */
export function taskFor(...drafts) {
  useFakeTime();
  const all = inputs(...(drafts.length > 0 ? drafts : [{}]));
  const [io] = all;
  const stored = Object.fromEntries(all.map(({ metadata, status }) => [metadata.name, status]));
  const store = {
    latest: (resource) => resource,
    confirm: vi.fn(async () => true),
    addFinalizer: vi.fn(async () => true),
    async writeStatus({ metadata: { name } }, change) {
      if (name in stored) stored[name] = change(stored[name]);
      return name in stored;
    },
  };
  const task = {
    kind: { ...lampKind, observe: vi.fn(async () => ({ objects: [] })) },
    journal: new Journal(LAG_MS),
    locks: new Locks(),
    store,
    report: { wrote: vi.fn(), warn: vi.fn(), became: vi.fn(), failed: vi.fn() },
    memory: { seenAt: Number.NEGATIVE_INFINITY },
    handoverMs: HANDOVER_MS,
    urgency: io.urgency,
    openOther: (resource) => all.find((it) => it.resource === resource),
  };
  return { task, io, all, stored, draft: new StatusDraft(store, io.resource) };
}
