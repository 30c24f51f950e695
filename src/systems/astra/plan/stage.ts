import { RECORD_ANNOTATION, type CredentialRecord } from '../../../credentials/record.ts';
import { KIND_LABEL } from '../../../credentials/secret.ts';
import { OWNER_LABEL } from '../../../reconcile/index.ts';
import { FINALIZER } from '../../../schema/resource.ts';
import { keyOf, type ObjectName, SECRET } from '../../../kube/cluster.ts';
import { MemoryStore } from '../../../kube/memory/store.ts';
import type { AstraObject } from '../api/model.ts';
import { by, groupBy } from '../audit/order.ts';
import { AstraAccount } from '../schemas/account.ts';
import { AstraToken, type TokenSpec } from '../schemas/token.ts';
import { AstraUser } from '../schemas/user.ts';
import type { AccountCopy } from './copy.ts';
import type { LiveAccount, UserToken } from './live.ts';
import { type Declared, ofKind, type PlanRequest } from './request.ts';
import type { Settings } from './settings.ts';
import type { StandIns } from './stand-ins.ts';

export interface Scene {
  request: PlanRequest;
  settings: Settings;
  live: LiveAccount;
  standIns: StandIns;
  copy: AccountCopy;
}

/** No Secret among the manifests can have this name. */
const COPY_TOKEN = { namespace: '-plan', name: 'token' };
/** The copy needs no sparing, but calls that it passes on to the live account stay within the concurrency. */
const COPY_LIMITS = { requestsPerSecond: Number.MAX_SAFE_INTEGER, maxConcurrentRequests: 16, resyncInterval: '24h' };

const isoTime = ({ createdAt = Date.now() }: AstraObject): string => new Date(createdAt).toISOString();

/** A cluster in memory, as the real one would be just after the manifests were applied. */
export class Stage {
  readonly store = new MemoryStore({ copies: false });
  /** By the mark of the user that it is for: each password Secret that the manifests lack. */
  readonly assumedPasswords = new Map<string, string>();
  readonly assumedTokenSecrets: string[] = [];
  /** By the key of each token's Secret. */
  readonly #ledgers = new Map<string, CredentialRecord>();

  private constructor(private readonly scene: Scene) {}

  static async set(scene: Scene): Promise<Stage> {
    const stage = new Stage(scene);
    for (const secret of scene.request.secrets ?? []) await stage.store.apply(SECRET, secret);
    await stage.#addResources();
    await stage.#addPasswordSecrets();
    await stage.#addTokenSecrets();
    await stage.#addAccount();
    return stage;
  }

  async #addResources(): Promise<void> {
    const { settings, standIns, request } = this.scene;
    // By name, so that who wins a tie does not depend on how long this takes.
    const keyed = [...settings.resources, ...standIns.resources].map((resource) => ({
      resource,
      key: keyOf(resource.manifest.metadata),
    }));
    for (const { resource } of keyed.sort(by(({ key }) => key))) {
      const { name, namespace } = resource.manifest.metadata;
      const metadata = { name, namespace, finalizers: [FINALIZER] };
      await this.store.create(resource.type, { metadata, spec: resource.manifest.spec });
    }
    if (!request.prune) return;
    for (const { type, manifest } of standIns.resources) await this.store.delete(type, manifest.metadata);
  }

  async #addPasswordSecrets(): Promise<void> {
    const { settings, standIns, request } = this.scene;
    const visible = new Set(request.secrets?.map(({ metadata }) => keyOf(metadata)));
    const wanted = ofKind(AstraUser, settings.resources).flatMap(({ manifest: { metadata, spec } }) => {
      const secretRef = spec.initialPassword?.secretRef;
      return secretRef ? [{ ...secretRef, namespace: metadata.namespace, mark: standIns.markOf(metadata) }] : [];
    });
    for (const [secret, uses] of groupBy(wanted, keyOf)) {
      const [first] = uses;
      if (!first || visible.has(secret)) continue;
      const stringData = Object.fromEntries(uses.map(({ key }) => [key, 'assumed']));
      await this.store.create(SECRET, { metadata: { namespace: first.namespace, name: first.name }, stringData });
      for (const { mark } of uses) this.assumedPasswords.set(mark, secret);
    }
  }

  async #addTokenSecrets(): Promise<void> {
    const { settings, standIns, live } = this.scene;
    const markOf = ({ owner = '' }: UserToken) => standIns.substituteMarks.get(owner) ?? owner;
    const tokens = groupBy(live.tokens.toSorted(by(({ createdAt }) => createdAt ?? 0)), markOf);
    for (const resource of ofKind(AstraToken, [...settings.resources, ...standIns.resources])) {
      const mark = standIns.markOf(resource.manifest.metadata);
      await this.#addTokenSecret(resource, mark, tokens.get(mark) ?? []);
    }
  }

  /** The Secret holds the newest token, and each older one is in the overlap that began with its successor. */
  async #addTokenSecret(
    { manifest, source }: Declared<TokenSpec>,
    mark: string,
    oldestFirst: UserToken[],
  ): Promise<void> {
    const current = oldestFirst.at(-1);
    if (!current) return;
    const name: ObjectName = {
      namespace: manifest.metadata.namespace,
      name: manifest.spec.secretName ?? manifest.metadata.name,
    };
    const record: CredentialRecord = {
      id: current.id,
      subject: current.userID,
      issuedAt: isoTime(current),
      revision: manifest.spec.revision,
      retiring: oldestFirst
        .slice(0, -1)
        .map(({ id }, index) => ({ id, since: isoTime(oldestFirst[index + 1] ?? current) })),
    };
    this.#ledgers.set(keyOf(name), record);
    if (source) this.assumedTokenSecrets.push(keyOf(name));
    // Two resources may name one Secret, and then the record leads only one of them to its user.
    await this.store.patchStatus(AstraToken.type, manifest.metadata, { status: { userID: current.userID } });
    await this.store.apply(SECRET, {
      metadata: { ...name, labels: { [OWNER_LABEL]: mark, [KIND_LABEL]: AstraToken.type.kind }, ...annotated(record) },
      stringData: { token: this.scene.copy.tokenValues.get(current.id) },
    });
  }

  async #addAccount(): Promise<void> {
    const { settings, copy } = this.scene;
    // The record tells the controllers when the operator signs in with one of its own AstraTokens.
    const record = this.#ledgers.get(keyOf(settings.spec.tokenSecretRef));
    const metadata = { ...COPY_TOKEN, ...(record && annotated(record)) };
    await this.store.create(SECRET, { metadata, stringData: { token: copy.simulator.token } });
    const { accountID } = copy.simulator;
    const spec = { ...settings.spec, ...COPY_LIMITS, accountID, tokenSecretRef: { ...COPY_TOKEN, key: 'token' } };
    await this.store.create(AstraAccount.type, { metadata: { name: settings.name }, spec });
  }
}

const annotated = (record: CredentialRecord) => ({ annotations: { [RECORD_ANNOTATION]: JSON.stringify(record) } });
