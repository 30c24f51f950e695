import { randomInt } from 'node:crypto';
import { monotonic } from '../remote/clock.ts';
import { type Cluster, hasKubeStatus, type KubeObject, LEASE, type ObjectName } from './cluster.ts';
import { withDeadline } from '../remote/deadline.ts';
import { pause } from './pause.ts';

export interface ElectionOptions {
  namespace: string;
  name: string;
  identity: string;
  onError: (error: unknown) => void;
}

interface Lease extends KubeObject {
  spec?: { holderIdentity?: string; acquireTime?: string; leaseDurationSeconds?: number; leaseTransitions?: number };
}

const LEASE_SECONDS = 15;
/** How long a renewal lets us lead. The rest of the lease is left for writes in flight to land. */
const LEAD_MS = 10_000;
const RENEW_EVERY_MS = 2000;
const POLL_EVERY_MS = 1000;
const ATTEMPT_MS = 3000;

/** Leases need six fractional digits. Random ones tell apart two processes that were given one identity. */
const microTime = (): string => new Date().toISOString().replace('Z', `${String(randomInt(1000)).padStart(3, '0')}Z`);

/** One term of leadership by Lease: once it is lost or released, it is over. */
export class Election {
  /** Resolves when leadership ends other than by `release`. */
  readonly lost: Promise<void>;
  /** Whether the API server has answered yet, which is all that a standby needs in order to be ready. */
  hasSeenLease = false;
  private readonly name: ObjectName;
  private readonly ending = new AbortController();
  private onLost = () => {};
  private onLeading = () => {};
  private acquired?: Promise<void>;
  private running?: Promise<void>;
  private acquireTime?: string;
  private leadUntil?: number;
  /** The other holder's last renewal, and whether our own clock has since seen a whole lease go by. */
  private rival?: { version?: string; hasExpired: boolean };
  private expiry?: NodeJS.Timeout;

  constructor(
    private readonly cluster: Cluster,
    private readonly options: ElectionOptions,
  ) {
    this.name = { namespace: options.namespace, name: options.name };
    this.lost = new Promise((resolve) => {
      this.onLost = resolve;
    });
  }

  /** Asks the clock, since after a pause of the process a timer may not have fired yet. Check before each write. */
  get isLeading(): boolean {
    return !this.ending.signal.aborted && monotonic() < (this.leadUntil ?? 0);
  }

  /** Resolves on becoming the leader, or on `release`: `isLeading` tells which. */
  acquire(): Promise<void> {
    this.acquired ??= new Promise((resolve) => {
      this.onLeading = resolve;
      this.running = this.run().then(resolve);
    });
    return this.acquired;
  }

  /** Stops leading or waiting, and frees the lease if it is ours. Never rejects. */
  async release(): Promise<void> {
    this.end();
    await this.running;
    if (this.acquireTime) await this.guarded(() => this.vacate());
  }

  private async run(): Promise<void> {
    const { signal } = this.ending;
    while (!signal.aborted) {
      await this.guarded(() => this.attempt());
      await pause(this.leadUntil ? RENEW_EVERY_MS : POLL_EVERY_MS, signal);
    }
  }

  private async guarded(work: () => Promise<void>): Promise<void> {
    try {
      await withDeadline(ATTEMPT_MS, work);
    } catch (error) {
      if (!hasKubeStatus(error, 409)) this.options.onError(error);
    }
  }

  private async attempt(): Promise<void> {
    const began = monotonic();
    const lease = await this.cluster.get<Lease>(LEASE, this.name);
    this.hasSeenLease = true;
    if (this.ending.signal.aborted) return;
    if (this.leadUntil) {
      if (!this.isLeading || (lease && !this.isOurs(lease))) return this.lose();
    } else if (!this.mayTake(lease)) {
      return;
    }
    await this.write(lease);
    this.lead(began + LEAD_MS);
  }

  private isOurs({ spec }: Lease): boolean {
    return spec?.holderIdentity === this.options.identity && spec.acquireTime === this.acquireTime;
  }

  /** The times in the lease are never read: they come from another machine's clock. */
  private mayTake(lease: Lease | undefined): boolean {
    // A lease that was deleted under its holder still has to run out.
    if (!lease) return this.rival?.hasExpired ?? true;
    if (!lease.spec?.holderIdentity || this.isOurs(lease)) return true;
    const version = lease.metadata.resourceVersion;
    if (this.rival?.version === version) return this.rival.hasExpired;
    const rival = { version, hasExpired: false };
    this.rival = rival;
    this.expireIn((lease.spec.leaseDurationSeconds ?? LEASE_SECONDS) * 1000, () => (rival.hasExpired = true));
    return false;
  }

  private async write(lease: Lease | undefined): Promise<void> {
    const isRenewal = this.leadUntil !== undefined || (lease !== undefined && this.isOurs(lease));
    if (!isRenewal) this.acquireTime = microTime();
    const spec = {
      holderIdentity: this.options.identity,
      leaseDurationSeconds: LEASE_SECONDS,
      acquireTime: this.acquireTime,
      renewTime: microTime(),
      leaseTransitions: (lease?.spec?.leaseTransitions ?? 0) + (lease && !isRenewal ? 1 : 0),
    };
    await (lease ? this.patch(lease, spec) : this.cluster.create(LEASE, { metadata: this.name, spec }));
  }

  private async vacate(): Promise<void> {
    const lease = await this.cluster.get<Lease>(LEASE, this.name);
    if (lease && this.isOurs(lease)) await this.patch(lease, { holderIdentity: null });
  }

  private patch({ metadata: { resourceVersion } }: Lease, spec: object): Promise<Lease> {
    return this.cluster.patch(LEASE, this.name, { metadata: { resourceVersion }, spec });
  }

  private lead(until: number): void {
    if (this.ending.signal.aborted || until <= Math.max(monotonic(), this.leadUntil ?? 0)) return;
    // Whoever saw `isLeading` turn false has stopped for good, so a late renewal must not turn it back.
    if (this.leadUntil && !this.isLeading) return this.lose();
    this.leadUntil = until;
    this.expireIn(until - monotonic(), () => this.lose());
    this.onLeading();
  }

  private expireIn(ms: number, onExpiry: () => void): void {
    clearTimeout(this.expiry);
    this.expiry = setTimeout(onExpiry, ms);
  }

  private lose(): void {
    this.end();
    this.onLost();
  }

  private end(): void {
    clearTimeout(this.expiry);
    this.ending.abort();
  }
}
