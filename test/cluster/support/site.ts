import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { AstraSimulator } from '../../../src/systems/astra/simulator/simulator.ts';
import { system } from '../../../src/systems/astra/system.ts';
import { conditionOf, currentReady } from '../../../src/schema/conditions.ts';
import type { Resource } from '../../../src/schema/resource.ts';
import { decodeSecret } from '../../../src/reconcile/secrets.ts';
import { apiVersionOf, hasKubeStatus, type Patch, SECRET, type Secret } from '../../../src/kube/cluster.ts';
import { type Served, serve } from '../../../src/simulation/serve.ts';
import type { ControlPlane } from '../../control-plane/index.ts';
import { type Draft, NAMESPACE, type Ref, secret, typeOf } from './manifests.ts';

export type Stored = Resource<Record<string, unknown>, Record<string, unknown>>;

export interface SiteOptions {
  /** Of the namespace and, unless `accountName` is set, of the AstraAccount. Default: a new one. */
  name?: string;
  accountName?: string;
  /** Laid over the AstraAccount's spec. */
  settings?: object;
  astra?: AstraSimulator;
  tls?: boolean;
}

/** Enough for a loaded machine. Lower it to see a failure sooner. */
const PATIENCE_MS = Number(process.env.TEST_PATIENCE_MS ?? 90_000);

/**
 * Retries `check` until it stops throwing. Unlike `expect.poll`, it works in concurrent tests and in hooks, and it asks
 * less often the longer it waits, so that waiting tests do not slow a busy machine further.
 */
export async function eventually<T>(check: () => T | Promise<T>, timeout = PATIENCE_MS): Promise<T> {
  const began = performance.now();
  for (;;) {
    try {
      return await check();
    } catch (error) {
      const waited = performance.now() - began;
      if (waited > timeout) throw error;
      await sleep(Math.min(100 + waited / 3, 1000));
    }
  }
}

const newName = () => `site${randomBytes(4).toString('hex')}`;

/** A namespace, a simulated Astra and the AstraAccount that joins them. Many sites can share a control plane. */
export class Site {
  readonly account: Ref;
  readonly credentials = secret('astra-credentials');
  readonly namespaces: string[] = [];
  /** For how long an expectation waits. */
  patienceMs = PATIENCE_MS;

  constructor(
    readonly plane: ControlPlane,
    readonly namespace: string,
    readonly astra: AstraSimulator,
    readonly served: Served,
  ) {
    this.account = { kind: 'AstraAccount', name: namespace };
  }

  /** Another namespace that is a tenant of the account. */
  async addNamespace(suffix: string) {
    const name = this.namespace + suffix;
    await this.plane.cluster.create(NAMESPACE, { metadata: { name } });
    this.namespaces.push(name);
    return name;
  }

  accountDraft(settings: object = {}): Draft {
    const spec = {
      url: this.served.url,
      caBundle: this.served.caBundle,
      accountID: this.astra.accountID,
      ownerID: 'test',
      tokenSecretRef: { namespace: this.namespace, name: this.credentials.name },
      tenants: [{ namespaces: [this.namespace, `${this.namespace}-*`], maxRole: 'owner' }],
      resyncInterval: '2s',
      handoverPeriod: '1s',
      ...settings,
    };
    return { ...this.account, spec };
  }

  /** The whole manifest, in this site's namespace and account. */
  manifest(draft: Draft) {
    const type = typeOf(draft);
    const spec = type.namespaced ? { accountRef: { name: this.account.name }, ...draft.spec } : draft.spec;
    return { apiVersion: apiVersionOf(type), kind: type.kind, metadata: this.#locate(draft), spec };
  }

  /** One after the other, in the order given. */
  async create(...drafts: Draft[]) {
    for (const draft of drafts) await this.plane.cluster.create(typeOf(draft), this.manifest(draft));
  }

  /** Creates them, waits until all are Ready, and gives their Astra ids. */
  async sync(...drafts: Draft[]) {
    await this.create(...drafts);
    return this.expectReady(...drafts);
  }

  get(ref: Ref) {
    return this.plane.cluster.get<Stored>(typeOf(ref), this.#locate(ref));
  }

  patch(ref: Ref, patch: Patch) {
    return this.plane.cluster.patch<Stored>(typeOf(ref), this.#locate(ref), patch);
  }

  edit(ref: Ref, spec: object) {
    return this.patch(ref, { spec });
  }

  /** Asks for all the deletions at once, and waits for no finalizer. */
  async delete(...refs: Ref[]) {
    await Promise.all(refs.map((ref) => this.plane.cluster.delete(typeOf(ref), this.#locate(ref))));
  }

  kubectl(args: string[], stdin?: string) {
    return this.plane.kubectl(['--namespace', this.namespace, ...args], stdin);
  }

  createSecret(name: string, stringData: Record<string, string>) {
    return this.plane.cluster.create(SECRET, { metadata: this.#locate(secret(name)), stringData });
  }

  async readSecret(name: string) {
    const stored = await this.plane.cluster.get<Secret>(SECRET, this.#locate(secret(name)));
    return stored && decodeSecret(stored);
  }

  /** Waits until Ready gives this reason for the present spec, and returns the resource. */
  expectReason(ref: Ref, reason: string, message = /./) {
    return eventually(async () => {
      const resource = await this.get(ref);
      const shown = `${ref.kind} ${ref.name}: ${JSON.stringify(resource && conditionOf(resource.status, 'Ready'))}`;
      const ready = resource && currentReady(resource);
      assert(resource && ready?.reason === reason, `expected ${reason} of ${shown}`);
      assert.match(ready.message, message);
      return resource;
    }, this.patienceMs);
  }

  /** Waits until each is Synced, and gives their Astra ids. */
  async expectReady(...refs: Ref[]) {
    const ids: string[] = [];
    for (const ref of refs) ids.push((await this.expectReason(ref, 'Synced')).status?.id ?? '');
    return ids;
  }

  async expectGone(...refs: Ref[]) {
    for (const ref of refs) {
      await eventually(async () => {
        const left = await this.get(ref);
        assert(!left, `${ref.kind} ${ref.name} is still there: ${JSON.stringify(left?.status?.conditions?.[0])}`);
      }, this.patienceMs);
    }
  }

  /** Waits until `count` more resyncs have run from start to end. */
  async resyncs(count = 1) {
    const begun = () => this.astra.requests.filter(({ route }) => route === 'groups').length;
    const target = begun() + count + 1;
    await eventually(() => assert(begun() >= target, 'the resyncs have stopped'));
  }

  /** The site's namespaced resources, of every kind. */
  async resources(): Promise<(Ref & Stored)[]> {
    const lists = this.namespaces.flatMap((namespace) =>
      system.kinds.map(async ({ definition: { type } }) => {
        const { items } = await this.plane.cluster.list<Stored>(type, { namespace });
        return items.map((item) => ({ ...item, kind: type.kind, name: item.metadata.name, namespace }));
      }),
    );
    return (await Promise.all(lists)).flat();
  }

  /** Deletes without waiting for the operator, as the loss of a cluster does. */
  async erase(...refs: Ref[]) {
    await this.delete(...refs);
    const release = (ref: Ref) =>
      this.patch(ref, { metadata: { finalizers: null } }).catch((error) => {
        if (!hasKubeStatus(error, 404)) throw error;
      });
    await Promise.all(refs.map(release));
  }

  async close() {
    await this.erase(this.account);
    await this.erase(...(await this.resources()));
    await this.served.close();
  }

  #locate(ref: Ref) {
    return { name: ref.name, namespace: typeOf(ref).namespaced ? (ref.namespace ?? this.namespace) : undefined };
  }
}

/** Makes the namespace, the Secret and the AstraAccount. It needs no operator, and waits for none. */
export async function openSite(plane: ControlPlane, options: SiteOptions = {}) {
  const { name = newName(), accountName = name, astra = new AstraSimulator(), settings, tls } = options;
  const site = new Site(plane, name, astra, await serve(astra, { tls }));
  site.account.name = accountName;
  await site.addNamespace('');
  await site.createSecret(site.credentials.name, { token: astra.token });
  await site.create(site.accountDraft(settings));
  return site;
}
