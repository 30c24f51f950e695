import { CONFIG_MAP, keyOf, type ObjectName, SECRET } from '../kube/cluster.ts';
import type { MemoryStore } from '../kube/memory/store.ts';
import type { Subject } from '../manager/recorder.ts';
import { type Change, ownerLabelFor, parseOwnerLabel, type System } from '../reconcile/index.ts';
import type { Send } from '../remote/message.ts';
import type { Definition } from '../schema/definition.ts';
import type { CommonSpec, ConnectionSpec, Resource } from '../schema/resource.ts';
import { by } from './order.ts';
import { editsOf } from './edits.ts';
import { findings, type Remark } from './findings.ts';
import { comparePeople, type Holdings, type Roles } from './people.ts';
import { COPY_LIMITS, COPY_SECRET, emptyCluster, place, rehearse } from './rehearse.ts';
import { type Declared, idOf, type PlanRequest, someOf } from './request.ts';
import { ACTIONS, type Finding, findingOn, type Plan, type PlannedChange, toValue } from './result.ts';
import { type Connected, chooseSettings, type Settings } from './settings.ts';

/** An object of the copy that has an owner label. */
export interface Labelled {
  definition: Definition;
  id: string;
  owner: string;
  /** The spec that asks for it as it is. */
  declare(): object;
  relabel(label: string): void;
}

/** A simulator that holds what a live system does, and what a plan must know of that system. */
export interface Copy<Spec extends ConnectionSpec> extends Connected<Spec> {
  system: System;
  send: Send;
  /** The values of the Secret `COPY_SECRET`. */
  credentials: Record<string, string>;
  /** The connection's spec, but signing in with that Secret. */
  signIn(spec: Spec): Spec;
  labelled: Labelled[];
  /** The status that a resource with this spec would have by now, if it is not new. */
  statusOf(resource: Declared, ownerLabel: string): object | undefined;
  /** Why the plan cannot tell what the resource would do. */
  whyUnplanned?(resource: Declared): string | undefined;
  /** Adds what the manifests refer to and lack. Returns a note on it. */
  assume?(store: MemoryStore, resources: Declared[]): Promise<string[]>;
  holdings(): Holdings;
  roles: Roles;
  replyMarks: RegExp;
  warningsOf?(resource: Resource<unknown>): Remark[];
  warningsOn?(changes: PlannedChange[], spec: Spec): Finding[];
  notes?: string[];
}

const NO_WARNINGS = ['Ready', 'Reconciling', 'Stalled', 'Recoverable'];
const REMOVING = ['Deleted', 'Purged', 'Disabled', 'Revoked'];

/** What the operator would do to a live system: the writes that it makes to a copy. */
export async function planOn<Spec extends ConnectionSpec>(copy: Copy<Spec>, request: PlanRequest): Promise<Plan> {
  const { system } = copy;
  const settings = chooseSettings(request, copy);
  const { store, notes } = await setStage(copy, settings, request);
  const before = copy.holdings();
  const changes: PlannedChange[] = [];
  const onWrite = (subject: Subject, change: Change) => changes.push(describe(subject, change));
  const rehearsed = await rehearse({ system, cluster: store, send: copy.send, needsResync: () => true, onWrite });
  changes.sort(
    by(
      ({ action }) => Number(action === 'adopt'),
      ({ kind, resource }) => `${kind} ${resource}`,
    ),
  );
  const warningsOf = (resource: Resource<unknown>) => [
    ...(resource.status?.conditions?.filter(({ type }) => !NO_WARNINGS.includes(type)) ?? []),
    ...(copy.warningsOf?.(resource) ?? []),
  ];
  const { problems, warnings } = findings(request, {
    title: system.title,
    replyMarks: copy.replyMarks,
    warningsOf,
  })(rehearsed);
  const unplanned = [...settings.resources, ...settings.deleted].flatMap((it) => {
    const why = copy.whyUnplanned?.(it);
    return why ? findingOn(it, 'CannotTell', why) : [];
  });
  return {
    system: system.title,
    ownerID: settings.spec.ownerID,
    people: comparePeople(before, copy.holdings(), copy.roles),
    changes,
    removals: changes.filter(({ verb = '' }) => REMOVING.includes(verb)).length,
    edits: editsOf(request, changes),
    unplanned: [...settings.unplanned, ...unplanned],
    uncompared: settings.uncompared,
    problems,
    warnings: [...warnings, ...(copy.warningsOn?.(changes, settings.spec) ?? [])],
    notes: [...settings.notes, ...(copy.notes ?? []), ...notes],
  };
}

/** A cluster in memory, as the real one would be just after the manifests were applied. */
async function setStage<Spec extends ConnectionSpec>(copy: Copy<Spec>, settings: Settings<Spec>, request: PlanRequest) {
  const store = emptyCluster();
  const isPlanned = (resource: Declared) => !copy.whyUnplanned?.(resource);
  const [resources, deleted] = [settings.resources.filter(isPlanned), settings.deleted.filter(isPlanned)];
  const standIns = standInsFor(copy, settings);
  const [staying, going] = request.prune
    ? [resources, [...deleted, ...standIns]]
    : [[...resources, ...standIns], deleted];
  const unlabelled = copy.system.kinds.filter((it) => it.ownership === 'status').map((it) => it.definition.type.kind);
  const assumedOwners: string[] = [];
  await place(store, { staying, going }, (resource) => {
    const { type, manifest, source } = resource as Declared<CommonSpec>;
    const spec = request.base && source ? settings.earlier(resource) : manifest.spec;
    if (!spec || (spec as CommonSpec).managementPolicy === 'Observe') return undefined;
    const label = ownerLabelFor(settings.spec.ownerID, keyOf(manifest.metadata));
    const status = copy.statusOf({ type, manifest: { ...manifest, spec } }, label);
    const mayBeRefused = !request.base && manifest.spec.adoptionPolicy === 'Never' && unlabelled.includes(type.kind);
    if (status && mayBeRefused) assumedOwners.push(idOf(resource));
    return status;
  });
  for (const secret of request.secrets ?? []) await store.apply(SECRET, secret);
  for (const configMap of request.configMaps ?? []) await store.apply(CONFIG_MAP, configMap);
  await store.create(SECRET, { metadata: COPY_SECRET, stringData: copy.credentials });
  const metadata = { name: settings.name, annotations: settings.annotations };
  await store.create(copy.definition.type, { metadata, spec: { ...copy.signIn(settings.spec), ...COPY_LIMITS } });

  const notes = [
    ...((await copy.assume?.(store, resources)) ?? []),
    aboutStandIns(copy.system.title, standIns, request),
    assumedOwners.length > 0 &&
      `Assuming that ${someOf(assumedOwners)} already holds its object. A new resource would get AlreadyExists; --base tells which it is.`,
    request.prune === true &&
      !request.base &&
      unlabelled.length > 0 &&
      `${unlabelled.join(' and ')} leave no owner label, so --prune cannot see one that was removed; --base can.`,
  ];
  return { store, notes: notes.filter((note) => typeof note === 'string') };
}

export function aboutStandIns(title: string, standIns: Declared[], { prune }: PlanRequest): string | false {
  if (standIns.length === 0) return false;
  const unnamed = `${title} holds objects of ${someOf(standIns.map(idOf))}, which no manifest names.`;
  return prune
    ? `${unnamed} Assuming that those resources still exist, with deletionPolicy: Delete; --base knows their policies.`
    : `${unnamed} Assuming that those resources stay; --prune shows what deleting them would do.`;
}

/** The resources that the cluster must have, going by the owner labels, but that no manifest names. */
function standInsFor<Spec extends ConnectionSpec>({ labelled }: Copy<Spec>, settings: Settings<Spec>): Declared[] {
  const labelOf = (name: ObjectName) => ownerLabelFor(settings.spec.ownerID, keyOf(name));
  const named = new Set(
    [...settings.resources, ...settings.deleted].map((it) => `${it.type.kind} ${labelOf(it.manifest.metadata)}`),
  );
  return labelled.flatMap((object) => {
    const { definition, owner: label } = object;
    const { ownerID, key, digest } = parseOwnerLabel(label);
    if (ownerID !== settings.spec.ownerID || named.has(`${definition.type.kind} ${label}`)) return [];
    named.add(`${definition.type.kind} ${label}`);
    // A shortened label hides its resource's name, so the copy gets the label of a made-up one.
    const [, namespace = '', ...rest] = (key ? label : label.slice(0, label.lastIndexOf('..'))).split('.');
    const metadata = { namespace, name: key ? rest.join('.') : `${rest.join('.')}-${digest}` };
    if (!key) object.relabel(labelOf(metadata));
    const common: CommonSpec = {
      accountRef: { name: settings.name },
      deletionPolicy: 'Delete',
      adoptionPolicy: 'Never',
      managementPolicy: 'Manage',
    };
    return { type: definition.type, manifest: { metadata, spec: { ...object.declare(), ...common } } };
  });
}

function describe({ type, object }: Subject, change: Change): PlannedChange {
  const { action: verb, what, id, fields = [], values = {}, sideEffects = [] } = change;
  const isAdoption = fields.length === 1 && fields[0] === 'owner';
  const action = verb === 'Purged' ? 'delete' : (ACTIONS.find((it) => `${it}d` === verb.toLowerCase()) ?? 'update');
  return {
    action: isAdoption ? 'adopt' : action,
    kind: type.kind,
    name: what,
    verb,
    id: action === 'create' ? null : (id ?? null),
    resource: keyOf(object.metadata),
    fields: Object.entries(values).map(([field, { from, to }]) => ({
      field,
      before: toValue(from),
      after: toValue(to),
    })),
    effects: sideEffects.map((it) => `deletes ${it}`),
  };
}
