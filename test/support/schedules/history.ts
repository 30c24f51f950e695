import type { Clock } from './clock.ts';
import { describe, readyOf } from './resources.ts';

/** A reconcile works from what it read when it began, and retries can make it last this long. */
export const STALE_MS = 8000;

/** Every form that each resource has had, and the story of the schedule. Its times are true times. */
export class History {
  readonly #versions: { resource; from: number; until: number }[] = [];
  readonly #current = new Map();
  readonly #lines: [number, string][] = [];
  readonly #delays: { ms: number; until: number }[] = [];

  constructor(readonly clock: Clock) {}

  /** The resources that exist now, terminating ones included. */
  resources(kind?: string) {
    return [...this.#current.values()].map(({ resource }) => resource).filter((it) => !kind || it.kind === kind);
  }

  resource(kind: string, namespace: string, name: string) {
    return this.#current.get(describe({ kind, metadata: { namespace, name } }))?.resource;
  }

  /** Each form that a resource of the kind has had since a time. */
  since(time: number, kind: string) {
    return this.#versions.filter(({ resource, until }) => resource.kind === kind && until >= time);
  }

  /** The forms that a reconcile might still be working from. */
  recent(kind: string) {
    return this.since(this.clock.now - STALE_MS - this.slackMs, kind).map(({ resource }) => resource);
  }

  /** For `forMs` from now, what the operator knows may be `ms` older than usual. */
  noteDelay(ms: number, forMs = ms): void {
    this.#delays.push({ ms, until: this.clock.now + forMs });
  }

  /** How much older than usual the knowledge may be that the operator now acts on. */
  get slackMs(): number {
    return this.#delays.reduce((sum, { ms, until }) => (this.clock.now - until <= STALE_MS ? sum + ms : sum), 0);
  }

  noteResource(name, resource): void {
    const key = describe(name);
    const before = this.#current.get(key);
    if (before) before.until = this.clock.now;
    if (!resource) {
      if (this.#current.delete(key)) this.log(`    ${key} is gone`);
      return;
    }
    const version = { resource, from: this.clock.now, until: Number.POSITIVE_INFINITY };
    this.#versions.push(version);
    this.#current.set(key, version);
    const ready = readyOf(resource);
    if (ready && ready.message !== readyOf(before?.resource)?.message) {
      this.log(`    ${key} is ${ready.reason}: ${ready.message}`);
    }
  }

  log(line: string): void {
    this.#lines.push([this.clock.elapsedMs, line]);
  }

  /** The story, with short ids. */
  toString(): string {
    const lines = this.#lines.map(([time, line]) => `${String(time).padStart(6)} ${line}`);
    return lines.join('\n').replaceAll(/00000000-0000-4000-8000-0*/g, '#');
  }
}
