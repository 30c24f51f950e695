import { type CredentialRecord, KIND_LABEL, RECORD_ANNOTATION } from '../../../credentials/index.ts';
import { OWNER_LABEL, versionOf } from '../../../reconcile/index.ts';
import { COPY_LIMITS, COPY_SECRET, emptyCluster, place } from '../../../plan/rehearse.ts';
import { keyOf, type ObjectName, SECRET, type Secret } from '../../../kube/cluster.ts';
import type { AstraObject } from '../api/model.ts';
import { by, groupBy } from '../../../plan/order.ts';
import { AstraAccount } from '../schemas/account.ts';
import { AstraToken, type TokenSpec } from '../schemas/token.ts';
import { AstraUser } from '../schemas/user.ts';
import type { AccountCopy } from './copy.ts';
import type { UserToken } from './live.ts';
import { type Declared, ofKind } from '../../../plan/request.ts';
import type { Part } from './parts.ts';
import type { Scene } from './scene.ts';

const isoTime = ({ createdAt = Date.now() }: AstraObject): string => new Date(createdAt).toISOString();

/** A part of the cluster in memory, as it would be just after the manifests were applied. */
export class Stage {
  readonly store = emptyCluster();
  /** By the mark of the user that it is for: each password Secret that the manifests lack. */
  readonly assumedPasswords = new Map<string, string>();
  readonly assumedTokenSecrets: string[] = [];
  /** By the key of each token's Secret. */
  readonly #ledgers = new Map<string, CredentialRecord>();

  private constructor(
    private readonly scene: Scene,
    private readonly part: Part,
    private readonly copy: AccountCopy,
  ) {}

  static async set(scene: Scene, part: Part, copy: AccountCopy): Promise<Stage> {
    const stage = new Stage(scene, part, copy);
    const staying = part.resources.filter((it) => !scene.going.has(it));
    const going = part.resources.filter((it) => scene.going.has(it));
    await place(stage.store, { staying, going }, (it) => scene.statusOf(it));
    await stage.#addPasswordSecrets(staying);
    // Every AstraToken is in the first part.
    if (part.isFirst) await stage.#addTokenSecrets();
    await stage.#addAccount();
    return stage;
  }

  async #addPasswordSecrets(resources: Declared[]): Promise<void> {
    const { standIns, secrets } = this.scene;
    const wanted = ofKind(AstraUser, resources).flatMap(({ manifest: { metadata, spec } }) => {
      const secretRef = spec.initialPassword?.secretRef;
      return secretRef ? [{ ...secretRef, namespace: metadata.namespace, mark: standIns.markOf(metadata) }] : [];
    });
    for (const [secret, uses] of groupBy(wanted, keyOf)) {
      const [first] = uses;
      const visible = secrets.get(secret);
      if (visible) await this.store.apply(SECRET, visible);
      if (!first || visible) continue;
      const stringData = Object.fromEntries(uses.map(({ key }) => [key, 'assumed']));
      await this.store.create(SECRET, { metadata: { namespace: first.namespace, name: first.name }, stringData });
      for (const { mark } of uses) this.assumedPasswords.set(mark, secret);
    }
  }

  async #addTokenSecrets(): Promise<void> {
    const { settings, standIns, live, secrets } = this.scene;
    for (const secret of secrets.values()) await this.store.apply(SECRET, secret);
    const markOf = ({ owner = '' }: UserToken) => standIns.substituteMarks.get(owner) ?? owner;
    const tokens = groupBy(live.tokens.toSorted(by(({ createdAt }) => createdAt ?? 0)), markOf);
    for (const resource of ofKind(AstraToken, [...settings.resources, ...settings.deleted, ...standIns.resources])) {
      const mark = standIns.markOf(resource.manifest.metadata);
      await this.#addTokenSecret(resource, mark, tokens.get(mark) ?? []);
    }
  }

  /** The Secret holds the newest token, and each older one is in the overlap that began with its successor. */
  async #addTokenSecret(resource: Declared<TokenSpec>, mark: string, oldestFirst: UserToken[]): Promise<void> {
    const { manifest, source } = resource;
    const earlier = this.scene.settings.earlier(resource);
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
      revision: (earlier ?? manifest.spec).revision,
      retiring: oldestFirst
        .slice(0, -1)
        .map(({ id }, index) => ({ id, since: isoTime(oldestFirst[index + 1] ?? current) })),
    };
    this.#ledgers.set(keyOf(name), record);
    if (source && !earlier) this.assumedTokenSecrets.push(keyOf(name));
    // Two resources may name one Secret, and then the record leads only one of them to its user.
    await this.store.patchStatus(AstraToken.type, manifest.metadata, { status: { userID: current.userID } });
    await this.store.apply(SECRET, {
      metadata: { ...name, labels: { [OWNER_LABEL]: mark, [KIND_LABEL]: AstraToken.type.kind }, ...annotated(record) },
      stringData: { token: this.copy.tokenValues.get(current.id) },
    });
  }

  async #addAccount(): Promise<void> {
    const {
      scene: { settings },
      copy,
    } = this;
    // The record tells the controllers when the operator signs in with one of its own AstraTokens.
    const record = this.#ledgers.get(keyOf(settings.spec.tokenSecretRef));
    const metadata = { ...COPY_SECRET, ...(record && annotated(record)) };
    const secret = await this.store.create<Secret>(SECRET, { metadata, stringData: { token: copy.simulator.token } });
    const { accountID } = copy.simulator;
    const spec = { ...settings.spec, ...COPY_LIMITS, accountID, tokenSecretRef: { ...COPY_SECRET, key: 'token' } };
    // The first part has them all.
    if (!this.part.isFirst) spec.protectedUsers = undefined;
    await this.store.create(AstraAccount.type, {
      metadata: { name: settings.name, annotations: settings.annotations },
      spec,
    });
    // An operator that has run knows its own user, and needs no probe, which would count as a change of the object.
    const status = { userID: copy.simulator.operatorUserID, secretVersion: `${versionOf(secret)}/token` };
    await this.store.patchStatus(AstraAccount.type, { name: settings.name }, { status });
  }
}

const annotated = (record: CredentialRecord) => ({ annotations: { [RECORD_ANNOTATION]: JSON.stringify(record) } });
