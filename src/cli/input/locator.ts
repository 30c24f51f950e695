import { EVENT_ID, type Event, getScalarValue } from 'js-yaml';

export type FieldPath = readonly PropertyKey[];

const LONGEST_QUOTED = 80;

export const shortened = (text: string): string =>
  text.length > LONGEST_QUOTED ? `${text.slice(0, LONGEST_QUOTED)}…` : text;

/** `spec.places[1].cluster: message`. */
export function fieldMessage(path: FieldPath, message: string): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${shortened(String(step))}`));
  return path.length > 0 ? `${steps.join('').replace(/^\./, '')}: ${message}` : message;
}

/** Where in the text an event starts. */
export function offsetOf(event: Event | undefined): number {
  if (!event) return 0;
  if ('start' in event) return event.start;
  if ('valueStart' in event) return event.valueStart;
  return 'anchorStart' in event ? event.anchorStart : 0;
}

/** Finds the line of a field in the parser's flat list of events. */
export class Locator {
  /** For each event that opens a document or collection, the index of the event after its end. */
  private readonly ends: Uint32Array;
  private readonly lineStarts = [0];
  /** By collection: the event of each item or key. Kept, so that locating everything in a long one stays linear. */
  private readonly labels = new Map<number, Map<PropertyKey | undefined, number>>();

  constructor(
    private readonly text: string,
    private readonly events: Event[],
  ) {
    this.ends = new Uint32Array(events.length);
    const open: number[] = [];
    for (const [index, { type }] of events.entries()) {
      if (type === EVENT_ID.POP) this.ends[open.pop() ?? 0] = index + 1;
      else if (type !== EVENT_ID.SCALAR && type !== EVENT_ID.ALIAS) open.push(index);
    }
    for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) this.lineStarts.push(at + 1);
  }

  /** The line of the field, or of the nearest field around it when it is absent. `document` is the index of an event. */
  lineOf(path: FieldPath, document: number): number {
    let node = document + 1;
    let offset = offsetOf(this.events[node]);
    for (const step of path) {
      const next = this.descend(node, step);
      if (!next) break;
      node = next.node;
      offset = Math.max(offset, offsetOf(this.events[next.label]));
    }
    return this.lineAt(offset);
  }

  private descend(node: number, step: PropertyKey): { label: number; node: number } | undefined {
    const type = this.events[node]?.type;
    if (type !== EVENT_ID.SEQUENCE && type !== EVENT_ID.MAPPING) return undefined;
    const isList = type === EVENT_ID.SEQUENCE;
    if (!this.labels.has(node)) {
      const children = this.childrenOf(node).filter((_, position) => isList || position % 2 === 0);
      this.labels.set(node, new Map(children.map((child, index) => [isList ? index : this.scalarAt(child), child])));
    }
    const label = this.labels.get(node)?.get(step);
    return label === undefined ? undefined : { label, node: isList ? label : label + 1 };
  }

  private childrenOf(node: number): number[] {
    const children: number[] = [];
    const last = (this.ends[node] ?? 0) - 1;
    for (let child = node + 1; child < last; child = this.ends[child] || child + 1) children.push(child);
    return children;
  }

  private scalarAt(index: number): string | undefined {
    const event = this.events[index];
    return event?.type === EVENT_ID.SCALAR ? getScalarValue(this.text, event) : undefined;
  }

  private lineAt(offset: number): number {
    let [low, high] = [1, this.lineStarts.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.lineStarts[middle] ?? 0) <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
