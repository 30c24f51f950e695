import { isDeepStrictEqual } from 'node:util';
import type { Change, Effect, Step } from '../../../reconcile/index.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import { type Inventory, nameOf, type WritableCollection } from '../api/inventory.ts';
import type { Binding, Group, Label, User } from '../api/model.ts';
import { saysMissing } from '../api/problem.ts';
import { type Draft, tokensOf } from '../api/wire.ts';
import { type AccountView, type AstraCaller, type AstraInput, type AstraSession, clientOf } from '../session.ts';
import { isParked } from './labels.ts';

// The steps that write users, groups and bindings. Each keeps the inventory true.

export type Managed = User | Group | Binding;
export type AstraStep = Step<AstraCaller>;

export function collectionOf<T extends Managed>({ users, groups, bindings }: Inventory, object: Draft<T>) {
  const collection = 'role' in object ? bindings : 'email' in object ? users : groups;
  return collection as unknown as WritableCollection<T>;
}

/** A renamed AstraAccount lives beside the old one for a while, and takes over the objects that the old one writes. */
function recordWrite<T extends Managed>(session: AstraSession, object: T, after: T | undefined): void {
  const own = session.connection.spec;
  for (const { connection, inventory } of new Set([session, ...(session.connection.sessions() as AstraSession[])])) {
    const { url, accountID, ownerID } = connection.spec;
    if (url === own.url && accountID === own.accountID && ownerID === own.ownerID)
      collectionOf<T>(inventory, object).recordWrite(object.id, after);
  }
}

function describe(inventory: Inventory, object: Managed): string {
  if (!('role' in object)) return nameOf(object);
  const principal = inventory.principal(object);
  return `the ${object.role} binding of ${principal ? nameOf(principal) : object.principalID}`;
}

const FIELD_NAMES: Record<string, string> = { isEnabled: 'enabled', constraints: 'scope' };
const AUDITED = ['email', 'authProvider', 'authID', 'name', 'principalID', 'role', 'constraints', 'labels', 'owner'];

function valuesOf(names: string[], before: object, after: object): NonNullable<Change['values']> {
  const shown = (object: object, name: string): unknown => {
    const value = (object as Record<string, unknown>)[name];
    return name === 'labels' && value ? Object.fromEntries((value as Label[]).map((it) => [it.name, it.value])) : value;
  };
  const pairs = names.map((name) => [FIELD_NAMES[name] ?? name, { from: shown(before, name), to: shown(after, name) }]);
  return Object.fromEntries(pairs);
}

const changedNames = <T extends Managed>(before: T, after: T): string[] =>
  (Object.keys({ ...before, ...after }) as (keyof T & string)[]).filter(
    (it) => !isDeepStrictEqual(before[it], after[it]),
  );

const auditedIn = (object: object): string[] =>
  AUDITED.filter((name) => (object as Record<string, unknown>)[name] !== undefined);

/** The object was there a moment ago, so someone else's write came first. */
function asConflict(error: unknown): never {
  if (!saysMissing(error) || !(error instanceof RemoteError)) throw error;
  throw new RemoteError('Unavailable', error.message, { status: 409, code: error.code });
}

export function createStep<T extends Managed>({ session }: AccountView, draft: Draft<T>): AstraStep {
  const what = describe(session.inventory, draft as T);
  return {
    effect: 'grant',
    change: { action: 'Created', what, values: valuesOf(auditedIn(draft), {}, draft) },
    async run(caller) {
      const [client, collection] = [clientOf(caller), collectionOf<T>(session.inventory, draft)];
      const object = await client.create(collection.wire, draft);
      recordWrite(session, object, object);
      session.learnUser(client, object.fresh?.createdBy);
      await labelIfOmitted(caller, draft, object);
      return { created: object.id };
    },
  };
}

/** `before` must come from a fresh read. Resolves to the object as Astra then has it, if it says. */
export async function replace<T extends Managed>(caller: AstraCaller, before: T, changes: Partial<T>) {
  const [client, collection] = [clientOf(caller), collectionOf<T>(caller.session.inventory, before)];
  await client.replace(collection.wire, { ...before, ...changes }).catch(asConflict);
  // Not `before`, which may carry what a kind has read besides, such as a password.
  const copy = collection.get(before.id);
  const after = copy && { ...copy, ...changes };
  if (after && mayLookUnchanged(copy, after)) collection.record(before.id, after);
  else if (after) recordWrite(caller.session, before, after);
  // The write has landed, whatever becomes of this read.
  const shown = await collection.read(client, before.id).catch(() => undefined);
  return shown && labelIfOmitted(caller, { ...before, ...changes }, shown);
}

/** If Astra leaves out an empty list of constraints, a read that shows no change need not be one that lags. */
const mayLookUnchanged = (before: Managed, after: Managed): boolean =>
  'role' in after && after.omitted === 'default' && changedNames(before, after).join() === 'constraints';

/** Where Astra leaves out an empty list of constraints that was just written, a label must tell it from the default. */
async function labelIfOmitted<T extends Managed>(
  caller: AstraCaller,
  written: Draft<T>,
  shown: T,
): Promise<T | undefined> {
  const { constraints, omitted } = written as Partial<Binding>;
  if (constraints?.length !== 0 || omitted === 'empty' || !('role' in shown) || shown.omitted !== 'default')
    return shown;
  // Should this fail, the binding counts as one for everything, and is narrowed again.
  return replace(caller, shown, { constraints, omitted: 'empty' } as Partial<Binding> as Partial<T>).catch(() => shown);
}

export function changeStep<T extends Managed>(
  { session }: AccountView,
  before: T,
  changes: Partial<T>,
  { action, effect }: { action: string; effect: Effect },
): AstraStep {
  const after = { ...before, ...changes };
  const values = valuesOf(changedNames(before, after), before, after);
  return {
    effect,
    change: { action, what: describe(session.inventory, before), id: before.id, fields: Object.keys(values), values },
    async run(caller) {
      await replace(caller, before, changes);
    },
  };
}

export const handOverStep = (view: AccountView, object: Managed, { ownerLabel }: AstraInput): AstraStep => ({
  ...changeStep(view, object, { owner: ownerLabel }, { action: 'HandedOver', effect: 'neutral' }),
  ends: true,
});

/** The grants that Astra deletes along with a user or a group, as far as the inventory knows. */
const grantsOf = (inventory: Inventory, { id }: Managed): string[] =>
  inventory.bindingsOf(id).flatMap((it) => (isParked(it) ? [] : [`its ${it.role} binding ${it.id}`]));

const TOKEN_LIST_MS = 1000;
const UNLISTED = ['any tokens that it had, which Astra did not list'];

/** They are only for the record, so a list that fails or is slow is given up. */
function tokensOfUser(caller: AstraCaller, { id }: User): Promise<string[]> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, TOKEN_LIST_MS, UNLISTED);
    void clientOf(caller)
      .list(tokensOf(id))
      .then(
        (tokens) => resolve(tokens.map((it) => `its token ${it.name} (${it.id})`)),
        () => resolve(UNLISTED),
      )
      .finally(() => clearTimeout(timer));
  });
}

export function deleteStep({ session: { inventory } }: AccountView, object: Managed, effect: Effect): AstraStep {
  const values = valuesOf(auditedIn(object), object, {});
  return {
    effect,
    change: { action: 'Deleted', what: describe(inventory, object), id: object.id, values },
    async run(caller) {
      const collection = collectionOf(inventory, object);
      const sideEffects = [
        ...grantsOf(inventory, object),
        ...('email' in object ? await tokensOfUser(caller, object) : []),
      ];
      await clientOf(caller).delete(collection.wire, object.id).catch(asConflict);
      recordWrite(caller.session, object, undefined);
      return sideEffects.length > 0 ? { change: { sideEffects } } : {};
    },
  };
}
