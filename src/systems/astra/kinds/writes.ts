import { isDeepStrictEqual } from 'node:util';
import { StartOver } from '../../../reconcile/outcome.ts';
import { hasRemoteCode } from '../../../remote/remote-error.ts';
import { type Inventory, nameOf, type WritableCollection } from '../api/inventory.ts';
import type { Binding, Group, User } from '../api/model.ts';
import { Problem, saysMissing } from '../api/problem.ts';
import type { Draft } from '../api/wire.ts';
import { type AstraPass, clientOf } from '../session.ts';

export type Managed = User | Group | Binding;

function describe(inventory: Inventory, object: Managed): string {
  if (!('role' in object)) return nameOf(object);
  const principal = inventory.principal(object);
  return `the ${object.role} binding of ${principal ? nameOf(principal) : object.principalID}`;
}

const FIELD_NAMES: Record<string, string> = { isEnabled: 'enabled', constraints: 'scope' };

export function changedFields<T extends Managed>(before: T, after: T): string[] {
  const names = Object.keys({ ...before, ...after }) as (keyof T & string)[];
  return names.filter((name) => !isDeepStrictEqual(before[name], after[name])).map((name) => FIELD_NAMES[name] ?? name);
}

function startOverIfStale(error: unknown): never {
  throw saysMissing(error) || hasRemoteCode(error, Problem.preconditionFailed) ? new StartOver() : error;
}

/** The only writes to users, groups and bindings. Each tells of itself and keeps the inventory true. */
export class Writes<T extends Managed> {
  constructor(
    private readonly pass: AstraPass,
    private readonly collection: WritableCollection<T>,
  ) {}

  /** A fresh read of an object that the pass cannot do without. */
  async read(id: string): Promise<T> {
    const object = await this.collection.read(clientOf(this.pass), id);
    if (!object) throw new StartOver();
    return object;
  }

  async create(draft: Draft<T>): Promise<T> {
    const client = clientOf(this.pass);
    const object = await client.create(this.collection.wire, draft);
    this.collection.record(object.id, object);
    this.pass.session.learnUser(client, object.fresh?.createdBy);
    this.#tell('Created', object);
    return object;
  }

  /** `before` must be a fresh read. Returns the object as Astra then has it. */
  async change(before: T, changes: Partial<T>, action = 'Updated'): Promise<T> {
    const after = { ...before, ...changes };
    await clientOf(this.pass).replace(this.collection.wire, after).catch(startOverIfStale);
    this.#tell(action, before, changedFields(before, after));
    return this.read(before.id);
  }

  async delete(object: T): Promise<void> {
    await clientOf(this.pass).delete(this.collection.wire, object.id).catch(startOverIfStale);
    this.#tell('Deleted', object);
    this.collection.record(object.id, undefined);
  }

  #tell(action: string, object: T, fields?: string[]): void {
    this.pass.wrote({ action, what: describe(this.pass.session.inventory, object), id: object.id, fields });
  }
}

export const users = (pass: AstraPass) => new Writes(pass, pass.session.inventory.users);
export const groups = (pass: AstraPass) => new Writes(pass, pass.session.inventory.groups);
export const bindings = (pass: AstraPass) => new Writes(pass, pass.session.inventory.bindings);
