import { intern } from '../remote/compact.ts';

/** A key to many values. Most keys have one, and then cost no Set. */
export class MultiMap<Value extends object | string> {
  readonly #values = new Map<string, Value | Set<Value>>();

  add(key: string, value: Value): void {
    const present = this.#values.get(key);
    if (present === undefined) this.#values.set(intern(key), value);
    else if (present instanceof Set) present.add(value);
    else if (present !== value) this.#values.set(key, new Set([present, value]));
  }

  delete(key: string, value: Value): void {
    const present = this.#values.get(key);
    if (present instanceof Set) present.delete(value);
    if (present === value || (present instanceof Set && present.size === 0)) this.#values.delete(key);
  }

  get(key: string): Value[] {
    const present = this.#values.get(key);
    if (present === undefined) return [];
    return present instanceof Set ? [...present] : [present];
  }
}
