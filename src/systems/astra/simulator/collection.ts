import type { Account } from './account.ts';
import { type Kind, NIL_ID, type Objects } from './objects.ts';
import { Problem } from './problems.ts';

/**
 * The rules of one kind, which hold for requests and for changes made by hand alike.
 * A method's `by` is the user who makes the change; left out, it is nobody in the account.
 */
export abstract class Collection<K extends Kind> {
  protected abstract readonly kind: K;

  constructor(protected readonly account: Account) {}

  /** Oldest first. */
  list(): Objects[K][] {
    return this.account.tables[this.kind].rows.map((row) => row.object);
  }

  get size(): number {
    return this.account.tables[this.kind].rows.length;
  }

  get(id: string): Objects[K] | undefined {
    return this.account.tables[this.kind].get(id);
  }

  /** With every side effect that Astra documents. */
  delete(id: string, by = NIL_ID): void {
    this.account.delete(this.kind, this.existing(id).id, { by });
  }

  protected existing(id: string): Objects[K] {
    const object = this.get(id);
    if (!object) throw new Problem(1);
    return object;
  }
}

/** The named fields that have a value. */
export function pick<T, Name extends keyof T>(fields: T, names: readonly Name[]): Partial<Pick<T, Name>> {
  const entries = names.filter((name) => fields[name] !== undefined).map((name) => [name, fields[name]]);
  return Object.fromEntries(entries) as Partial<Pick<T, Name>>;
}
