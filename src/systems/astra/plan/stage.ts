import { type CredentialRecord, KIND_LABEL, RECORD_ANNOTATION } from '../../../credentials/index.ts';
import { OWNER_LABEL, versionOf } from '../../../reconcile/index.ts';
import { COPY_LIMITS, COPY_SECRET, emptyCluster, place } from '../../../plan/rehearse.ts';
import { keyOf, type ObjectName, SECRET, type Secret } from '../../../kube/cluster.ts';
import type { AstraObject } from '../api/model.ts';
import { by, groupBy } from '../../../plan/order.ts';
import { type AccountSpec, AstraAccount } from '../schemas/account.ts';
import { AstraToken, type TokenSpec } from '../schemas/token.ts';
import { AstraUser, type UserSpec } from '../schemas/user.ts';
import type { AccountCopy } from './copy.ts';
import type { LiveAccount, UserToken } from './live.ts';
import { type Declared, ofKind, type PlanRequest } from '../../../plan/request.ts';
import type { Settings } from '../../../plan/settings.ts';
import type { StandIns } from './stand-ins.ts';

export interface Scene {
  request: PlanRequest;
  settings: Settings<AccountSpec>;
  live: LiveAccount;
  standIns: StandIns;
  copy: AccountCopy;
}

const isoTime = ({ createdAt = Date.now() }: AstraObject): string => new Date(createdAt).toISOString();

/** A cluster in memory, as the real one would be just after the manifests were applied. */
export class Stage {
  readonly store = emptyCluster();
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
    const { settings, standIns, request, live } = this.scene;
    const [stay, go] = request.prune ? [[], standIns.resources] : [standIns.resources, []];
    const withPassword = new Set(live.passwords.map(({ name }) => name));
    const userIDs = new Map(
      live.contents.users.filter(({ id }) => withPassword.has(id)).map((it) => [it.owner, it.id]),
    );
    const resources = { staying: [...settings.resources, ...stay], going: [...settings.deleted, ...go] };
    // The status remembers which labels and which password the earlier spec asked for.
    await place(this.store, resources, (resource) => {
      const { labels, initialPassword } = settings.earlier(resource as Declared<Partial<UserSpec>>) ?? {};
      const userID = initialPassword && userIDs.get(standIns.markOf(resource.manifest.metadata));
      if (!labels && !userID) return undefined;
      return {
        ...(labels && { managedLabels: Object.keys(labels) }),
        ...(userID && { initialPassword: { userID, revision: initialPassword?.revision } }),
      };
    });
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
      stringData: { token: this.scene.copy.tokenValues.get(current.id) },
    });
  }

  async #addAccount(): Promise<void> {
    const { settings, copy } = this.scene;
    // The record tells the controllers when the operator signs in with one of its own AstraTokens.
    const record = this.#ledgers.get(keyOf(settings.spec.tokenSecretRef));
    const metadata = { ...COPY_SECRET, ...(record && annotated(record)) };
    const secret = await this.store.create<Secret>(SECRET, { metadata, stringData: { token: copy.simulator.token } });
    const { accountID } = copy.simulator;
    const spec = { ...settings.spec, ...COPY_LIMITS, accountID, tokenSecretRef: { ...COPY_SECRET, key: 'token' } };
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
