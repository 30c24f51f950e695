import { isDeepStrictEqual } from 'node:util';
import { EVENT_ID, type Event, getScalarValue, SCALAR_STYLE, type ScalarEvent, YAMLException } from 'js-yaml';
import { type FieldPath, offsetOf } from './locator.ts';
import { Inexact, resolveScalar } from './scalars.ts';

export const MAX_DEPTH = 64;
export const TOO_EXPANDED = 'its aliases expand past the limits on size or nesting. Write them out.';

/** A field that tools read in different ways, or that cannot be read without loss. */
export interface Doubt {
  path: FieldPath;
  message: string;
}

/** How many characters the values of a file may still take, with its aliases written out. */
export interface Budget {
  left: number;
}

type Mapping = Record<string, unknown>;

export const isMapping = (value: unknown): value is Mapping =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** As the API server drops a null field, it is undefined here. */
function setField(mapping: Mapping, key: string, value: unknown): void {
  if (key !== '__proto__') mapping[key] = value ?? undefined;
  else Object.defineProperty(mapping, key, { value, enumerable: true, configurable: true, writable: true });
}

/** Makes the value of one document from the parser's events, by kubectl's rules. */
export class Builder {
  readonly doubts: Doubt[] = [];
  /** An entry is undefined while its node is still being read. */
  private readonly anchors = new Map<string, { value: unknown; size: number; height: number } | undefined>();
  private readonly path: PropertyKey[] = [];
  private deepest = 0;

  constructor(
    private readonly text: string,
    private readonly events: Event[],
    /** The index of the next event to read. */
    private next: number,
    private readonly budget: Budget,
  ) {}

  node(): unknown {
    const event = this.events[this.next++];
    if (!event || !('anchorStart' in event)) return null;
    if (event.anchorStart < 0) return this.content(event);
    const name = this.text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) return this.alias(name, event);

    const [left, deepest] = [this.budget.left, this.deepest];
    this.anchors.set(name, undefined);
    this.deepest = this.path.length;
    const value = this.content(event);
    const anchor = { value, size: left - this.budget.left, height: this.deepest - this.path.length };
    // An anchor of the same name inside this node comes later in the file, and so wins.
    if (!this.anchors.get(name)) this.anchors.set(name, anchor);
    this.deepest = Math.max(deepest, this.deepest);
    return value;
  }

  private content(event: Event): unknown {
    this.budget.left--;
    this.deepest = Math.max(this.deepest, this.path.length);
    if (event.type === EVENT_ID.SCALAR) return this.scalar(event);
    if (event.type === EVENT_ID.MAPPING) return this.mapping();
    const items: unknown[] = [];
    while (!this.closes()) items.push(this.nodeAt(items.length));
    return items;
  }

  private alias(name: string, event: Event): unknown {
    if (!this.anchors.has(name)) this.fail(event, 'an alias has no anchor before it in the same document');
    const anchor = this.anchors.get(name) ?? this.fail(event, TOO_EXPANDED);
    this.budget.left -= anchor.size;
    this.deepest = Math.max(this.deepest, this.path.length + anchor.height);
    if (this.budget.left < 0 || this.deepest > MAX_DEPTH) this.fail(event, TOO_EXPANDED);
    return anchor.value;
  }

  private scalar(event: ScalarEvent): unknown {
    const text = getScalarValue(this.text, event);
    this.budget.left -= text.length;
    const tag = this.tagOf(event);
    if (tag === 'binary') return Buffer.from(text, 'base64').toString();
    const isTyped = tag === undefined ? event.style === SCALAR_STYLE.PLAIN : /^(int|float|bool|null)$/.test(tag);
    if (!isTyped) return text;

    const value = resolveScalar(text);
    if (value instanceof Inexact) {
      this.doubt('has more digits than a number keeps: put it in quotes');
      return value.rounded;
    }
    if (typeof value === 'number' && !Number.isFinite(value)) this.doubt('is no number in JSON: put it in quotes');
    const type = value === null ? 'null' : typeof value === 'number' ? 'int float' : typeof value;
    if (tag && !type.includes(tag)) this.fail(event, `a value does not fit its tag !!${tag}`);
    return value;
  }

  /** The name of a standard tag. Any other makes its value text. */
  private tagOf({ tagStart, tagEnd }: ScalarEvent): string | undefined {
    if (tagStart < 0) return undefined;
    return /^!(?:!|<tag:yaml\.org,2002:)(\w+)>?$/.exec(this.text.slice(tagStart, tagEnd))?.[1] ?? 'str';
  }

  private mapping(): Mapping {
    const mapping: Mapping = {};
    let merged: Set<string> | undefined;
    while (!this.closes()) {
      const event = this.events[this.next];
      const key = this.key();
      if (key === '<<' && this.isMergeKey(event)) {
        this.merge(mapping, (merged ??= new Set()), event);
        continue;
      }
      if (Object.hasOwn(mapping, key) && !merged?.delete(key)) this.fail(event, 'duplicated mapping key');
      setField(mapping, key, this.nodeAt(key));
    }
    return mapping;
  }

  private key(): string {
    const event = this.events[this.next];
    const key = this.node();
    if (typeof key === 'object') this.fail(event, 'a key must be text');
    if (typeof key === 'number' && event?.type === EVENT_ID.SCALAR && !/^\d+$/.test(getScalarValue(this.text, event))) {
      this.doubt('has a key that is read as a number: put it in quotes');
    }
    const isBare = event?.type === EVENT_ID.SCALAR && event.style === SCALAR_STYLE.PLAIN;
    if (isBare && this.text[event.valueEnd] === ':' && /[,[\]{}]/.test(this.text.charAt(event.valueEnd + 1))) {
      this.doubt('kubectl takes the colon for a part of this name: write a space after it', key as string);
    }
    return String(key as string | number | boolean);
  }

  private isMergeKey(event: Event | undefined): boolean {
    if (event?.type !== EVENT_ID.SCALAR) return false;
    return event.tagStart < 0 ? event.style === SCALAR_STYLE.PLAIN : this.tagOf(event) === 'merge';
  }

  /** kubectl lets a merge replace the fields above it. The YAML standard and kustomize keep them. */
  private merge(mapping: Mapping, merged: Set<string>, event: Event | undefined): void {
    const fields = new Map<string, unknown>();
    const isList = this.events[this.next]?.type === EVENT_ID.SEQUENCE;
    for (const source of [this.nodeAt('<<')].flat(Number(isList))) {
      if (!isMapping(source)) this.fail(event, '"<<" merges a mapping, or mappings that are listed after it');
      for (const [key, value] of Object.entries(source)) if (!fields.has(key)) fields.set(key, value);
    }
    for (const [key, value] of fields) {
      if (!Object.hasOwn(mapping, key)) merged.add(key);
      else if (!isDeepStrictEqual(mapping[key], value)) {
        const readings = 'kubectl takes the value that the "<<" below it merges, and other tools this one';
        this.doubt(`is ambiguous: ${readings}. Move "<<" to the top of the mapping`, key);
      }
      setField(mapping, key, value);
    }
  }

  private nodeAt(step: PropertyKey): unknown {
    this.path.push(step);
    const value = this.node();
    this.path.pop();
    return value;
  }

  /** Takes the event that ends a collection, if it is next. */
  private closes(): boolean {
    if (this.events[this.next]?.type !== EVENT_ID.POP) return false;
    this.next++;
    return true;
  }

  private doubt(message: string, ...below: FieldPath): void {
    this.doubts.push({ path: [...this.path, ...below], message });
  }

  private fail(event: Event | undefined, reason: string): never {
    return YAMLException.throwAt(this.text, offsetOf(event), reason);
  }
}
