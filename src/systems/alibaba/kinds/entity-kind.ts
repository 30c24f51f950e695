import { type Goal, holdsByLabel, type Io, type Kind, type Notice, type Plan } from '../../../reconcile/index.ts';
import { isManaging } from '../../../schema/resource.ts';
import type { EntityKind } from '../api/ram.ts';
import type { Params } from '../api/sign.ts';
import { ramOf } from '../session.ts';
import {
  describe,
  type Entity,
  type EntityInput,
  type EntityStep,
  fold,
  heldUp,
  labelledNote,
  LIMIT_MISSING,
  limiting,
  nameOf,
  noteField,
} from './entity.ts';
import { asParams, differing, documentRefusal, type Field, isDocument, noteRefusal, valuesOf } from './fields.ts';
import { droppedGrants, heldGrants, wantedGrants, without } from './grant.ts';
import { allGrantRemovals, grantFacts, grantSteps, unwantedGrantSteps } from './grants.ts';
import { guarded } from './protection.ts';
import { grantsInQuestion, readSources } from './sources.ts';
import { keepsDenials, onlyNarrows } from './statements.ts';
import { adoptionRefusal, entityRefusal } from './tenancy.ts';

/** What sets users, groups, roles and policies apart. */
interface EntityType<I extends EntityInput, E extends Entity> {
  kind: EntityKind;
  definition: Kind<I>['definition'];
  fields(input: I): Field[];
  read(io: Io<I>, name: string): Promise<E | undefined>;
  /** For what can be renamed by hand: the present name of an id. */
  nameOfID?(io: Io<I>, id: string): Promise<string | undefined>;
  /** Returns the id. */
  create(io: Io<I>, name: string, fields: Params): Promise<string>;
  /** Sends changed fields. By default, in one update call. */
  write?(io: Io<I>, entity: E, changes: Params): Promise<void>;
  /** What else it takes to keep the entity as the spec says. */
  keep?(input: I, entity: E): Pick<Plan<I>, 'status' | 'conditions' | 'dueAt'> & { steps?: EntityStep<I>[] };
  /** All that has to go before the entity can. By default, its grants. */
  empty?(input: I, entity: E, grantRemovals: EntityStep[]): EntityStep<I>[];
  /** Removes what no read shows, just before the entity is deleted. It must pass when it is done already. */
  beforeDelete?(io: Io<I>, entity: E): Promise<void>;
}

/** The part of a kind that the four share: finding, labelling, fields, memberships and attachments. */
export function entityKind<I extends EntityInput, E extends Entity>(type: EntityType<I, E>): Kind<I, E> {
  return {
    definition: type.definition,
    ownership: 'label',
    polled: true,
    refusesDuplicates: true,
    externalName: (resource) => fold(nameOf(resource)),
    revokes: (input) => droppedGrants(input).length > 0,
    refusal: (input) => entityRefusal(input, type.kind),
    adoptionRefusal,
    matches: (input, entity) =>
      upkeep(type, input, entity).steps?.every(({ change }) => change.fields?.join() === 'owner') === true &&
      (input.rivals() as I[]).every(({ status }) => without(status.granted ?? [], wantedGrants(input)).length === 0),

    async observe(io, { isSettled }) {
      const entity = await find(type, io);
      if (!entity) return { objects: [] };
      if (!isSettled && holdsByLabel(io, entity) && isClaimedByRival(io, entity))
        return { unsure: 'Its owner label may have changed.' };
      const grants = holdsByLabel(io, entity) ? grantsInQuestion(io, entity) : [];
      const sources = grants.length > 0 ? await readSources(io, grants) : undefined;
      return { objects: [{ ...entity, sources, mayLag: !isSettled }] };
    },

    plan(input, entity, goal) {
      if (!entity) return create(type, input);
      const plan = planFor(type, input, entity, goal);
      if (!input.isObserving && !holdsByLabel(input, entity)) return plan;
      const facts = { name: entity.name, ...(type.kind !== 'Policy' && grantFacts(input, entity)) };
      return { ...plan, status: { ...facts, ...plan.status } };
    },
  };
}

/** A successor's record comes before its label, and so says nothing against the resource that is going. */
const isClaimedByRival = (input: EntityInput, { id }: Entity): boolean =>
  !input.isTerminating &&
  input.rivals().some(({ resource, status }) => isManaging(resource) && status.owned && status.id === id);

async function find<I extends EntityInput, E extends Entity>(type: EntityType<I, E>, io: Io<I>) {
  const [{ id }, name] = [io.status, nameOf(io.resource)];
  const look = async () => {
    const named = await type.read(io, name);
    if (id === undefined || named?.id === id) return named;
    const otherName = await type.nameOfID?.(io, id);
    return otherName === undefined ? named : type.read(io, otherName);
  };
  const found = await look();
  // One read may wrongly deny an entity.
  const isDoubtful = id === undefined ? !found && io.isTerminating : found?.id !== id;
  return isDoubtful ? look() : found;
}

type AnyType = EntityType<EntityInput, Entity>;

function planFor(type: AnyType, input: EntityInput, entity: Entity, goal: Goal<EntityInput>): Plan<EntityInput> {
  if (typeof goal === 'object') return transfer(type, input, entity, goal.transferTo);
  const plan = goal === 'present' ? keep(type, input, entity) : remove(type, input, entity);
  return { ...plan, steps: guarded(entity, plan.steps ?? []) };
}

function create({ kind, ...type }: AnyType, input: EntityInput): Plan<EntityInput> {
  const [name, note, fields] = [nameOf(input.resource), noteField(kind), type.fields(input)];
  const text = input.spec[note.spec] ?? '';
  const params = { ...asParams(fields), [note.ram]: labelledNote(text, input.ownerLabel) };
  const step: EntityStep = {
    effect: 'neutral',
    change: { action: 'Created', what: describe({ kind, name }), values: valuesOf(fields) },
    run: async (io) => ({ created: await type.create(io, name, params) }),
  };
  const blocked = noteRefusal(kind, text, input.ownerLabel) ?? documentRefusal(fields);
  return { steps: [step], blocked: input.isObserving ? undefined : blocked };
}

const write = (type: AnyType, io: Io<EntityInput>, entity: Entity, changes: Params): Promise<void> =>
  type.write?.(io, entity, changes) ?? ramOf(io).update(entity.kind, entity.name, changes);

/** Nothing else is done to an entity until it has been adopted. */
const keep = (type: AnyType, input: EntityInput, entity: Entity): Plan<EntityInput> =>
  input.isObserving || holdsByLabel(input, entity)
    ? upkeep(type, input, entity)
    : { steps: profileSteps(type, input, entity) };

function upkeep(type: AnyType, input: EntityInput, entity: Entity): Plan<EntityInput> {
  const profile = profileSteps(type, input, entity);
  const { steps: own = [], conditions, ...rest } = type.keep?.(input, entity) ?? {};
  const steps = [...documentSteps(type, input, entity), ...profile, ...grantSteps(input, entity), ...own];
  return { ...rest, steps, conditions: { ...conditions, [LIMIT_MISSING]: missingLimits(input, steps) } };
}

function missingLimits({ isObserving }: EntityInput, steps: EntityStep[]): Notice | undefined {
  const missing = isObserving ? [] : steps.filter(({ limit }) => limit);
  const certain = missing.filter(({ mayBeThere }) => !mayBeThere);
  const limits = (certain.length > 0 ? certain : missing).map(({ limit }) => limit);
  const message = `Nothing is granted, and no limit is lifted, until this is in place: ${limits.join(', ')}.`;
  return limits.length > 0 ? { reason: LIMIT_MISSING, message } : undefined;
}

/** The owner label, and the fields that give no access. */
function profileSteps(type: AnyType, input: EntityInput, entity: Entity): EntityStep[] {
  const { kind, id, owner } = entity;
  const [name, note, { ownerLabel }] = [nameOf(input.resource), noteField(kind), input];
  const wanted: Field[] = [
    ...type.fields(input).filter((field) => !isDocument(field)),
    // Beside a record the note may be cut short.
    [note.spec, note.ram, entity.record === undefined ? input.spec[note.spec] : undefined],
    ['name', `${kind}Name`, type.nameOfID && fold(entity.name) !== fold(name) ? name : undefined],
  ];
  const changed = differing(wanted, entity);
  const needsLabel = owner !== ownerLabel;
  if (changed.length === 0 && !needsLabel) return [];
  const [changes, text] = [asParams(changed), input.spec[note.spec] ?? entity.note];
  if (needsLabel || note.ram in changes) changes[note.ram] = labelledNote(text, ownerLabel, entity.record);
  const values = { ...valuesOf(changed, entity), ...(needsLabel && { owner: { from: owner, to: ownerLabel } }) };
  const action = needsLabel && !input.status.owned ? 'Adopted' : 'Updated';
  const step: EntityStep = {
    effect: 'neutral',
    change: { action, what: describe({ kind, name }), id, fields: Object.keys(values), values },
    run: (io) => write(type, io, entity, changes).then(() => ({ status: { id, owned: true } })),
  };
  return [heldUp(step, note.ram in changes ? noteRefusal(kind, text, ownerLabel) : undefined)];
}

/** A policy's document, or a role's trust policy. */
function documentSteps(type: AnyType, input: EntityInput, entity: Entity): EntityStep[] {
  return differing(type.fields(input).filter(isDocument), entity).map((field) => {
    const [inSpec, inRam, value] = field;
    const [before, after] = [String(entity.fields[inRam]), String(value)];
    const values = valuesOf([field], entity);
    const step: EntityStep = {
      effect: onlyNarrows(before, after) ? limiting(input) : 'grant',
      limit: keepsDenials(before, after) ? undefined : `a Deny in spec.${inSpec}`,
      change: { action: 'Updated', what: describe(entity), id: entity.id, fields: [inSpec], values },
      run: (io) => write(type, io, entity, asParams([field])),
    };
    return heldUp(step, documentRefusal([field]));
  });
}

function transfer(type: AnyType, input: EntityInput, entity: Entity, successor: EntityInput): Plan<EntityInput> {
  const { kind, id, note, owner } = entity;
  const values = { owner: { from: owner, to: successor.ownerLabel } };
  const handOver: EntityStep = {
    effect: 'neutral',
    ends: true,
    change: { action: 'HandedOver', what: describe(entity), id, fields: ['owner'], values },
    run: (io) =>
      write(type, io, entity, { [noteField(kind).ram]: labelledNote(note, successor.ownerLabel, entity.record) }),
  };
  return {
    steps: [...guarded(entity, unwantedGrantSteps(input, entity, successor)), handOver],
    blocked: noteRefusal(kind, note, successor.ownerLabel),
    inherited: { id, owned: true, granted: kind === 'Policy' ? undefined : heldGrants(input, entity) },
  };
}

function remove(type: AnyType, input: EntityInput, entity: Entity): Plan<EntityInput> {
  const grantRemovals = allGrantRemovals(entity, heldGrants(input, entity));
  const steps = type.empty?.(input, entity, grantRemovals) ?? grantRemovals;
  const deletion: EntityStep = {
    effect: 'revoke',
    destroys: true,
    ends: true,
    change: { action: 'Deleted', what: describe(entity), id: entity.id },
    async run(io) {
      await type.beforeDelete?.(io, entity);
      await ramOf(io).delete(entity.kind, entity.name);
    },
  };
  return { steps: steps.length > 0 ? steps : [deletion] };
}
