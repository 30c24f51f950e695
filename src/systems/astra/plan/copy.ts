import { OWNER_LABEL } from '../../../reconcile/index.ts';
import type { Send } from '../../../remote/message.ts';
import type { AstraObject } from '../api/model.ts';
import { groupsOf } from '../api/wire.ts';
import { NIL_ID } from '../simulator/objects.ts';
import { AstraSimulator } from '../simulator/simulator.ts';
import { isBinding, isGroup, isPassword, isToken, isUser } from './circles.ts';
import type { Original, UserToken } from './live.ts';
import type { Part } from './parts.ts';
import type { Scene } from './scene.ts';

/** The controllers believe no empty list of bindings. This one is another cluster's, and for nobody. */
const SOME_BINDING = {
  id: NIL_ID,
  role: 'viewer',
  userID: NIL_ID,
  groupID: NIL_ID,
  metadata: { labels: [{ name: OWNER_LABEL, value: '-.-.-' }] },
};

/** A simulator that holds a part of a live account. It takes every write of a plan. */
export class AccountCopy {
  readonly simulator: AstraSimulator;
  /** By token id: a value that the copy accepts. The live values are never known. */
  readonly tokenValues = new Map<string, string>();
  /** Set when the live account could not be asked for something that the controllers wanted. */
  failure?: unknown;
  readonly #memberships = new Map<string, Promise<void>>();

  constructor(
    private readonly scene: Scene,
    { objects, isFirst }: Part,
  ) {
    const { live } = scene;
    const operatorUserID = isFirst ? scene.operatorUserID : undefined;
    const bindings = objects.filter(isBinding);
    this.simulator = new AstraSimulator({
      empty: true,
      accountID: live.reader.accountID,
      edition: live.edition,
      operatorUserID,
    });
    this.simulator.logLimit = 0;
    // The live account's policy cannot be read.
    this.simulator.credentials.passwordPolicy = () => undefined;
    this.simulator.load({
      users: this.#originals(objects.filter(isUser)),
      groups: this.#originals(objects.filter(isGroup)),
      roleBindings: this.#originals(bindings).map((it, index) => ({
        ...it,
        roleConstraints: bindings[index]?.constraints,
      })),
      credentials: this.#originals(objects.filter(isPassword)),
      namespaces: this.#originals(live.contents.namespaces),
      managedClusters: this.#originals(live.contents.clusters),
    });
    if (bindings.length < live.contents.bindings.length) this.simulator.load({ roleBindings: [SOME_BINDING] });
    // The controllers accept only a listed user as their own. With no role, this one counts for nothing else.
    if (!operatorUserID)
      this.simulator.users.add({ id: this.simulator.operatorUserID, email: 'operator@plan.invalid' });
    this.#copyTokens(objects.filter(isToken));
  }

  readonly send: Send = (request) =>
    request.route === 'users/{id}/groups'
      ? this.#copyMembership(request.path).then(() => this.simulator.send(request))
      : this.simulator.send(request);

  #originals(objects: AstraObject[]): Original[] {
    return objects.map(({ id, owner = '', labels }) => {
      const original = this.scene.live.originals.get(id) ?? { id };
      const value = this.scene.standIns.substituteMarks.get(owner);
      if (!value) return original;
      return { ...original, metadata: { ...original.metadata, labels: [...labels, { name: OWNER_LABEL, value }] } };
    });
  }

  #copyTokens(tokens: UserToken[]): void {
    for (const { id, userID, name, owner, labels } of tokens) {
      const mark = owner && { [OWNER_LABEL]: this.scene.standIns.substituteMarks.get(owner) ?? owner };
      const all = { ...Object.fromEntries(labels.map((label) => [label.name, label.value])), ...mark };
      this.tokenValues.set(id, this.simulator.tokens.add({ id, userID, name, labels: all }).token);
    }
  }

  /** Membership costs a call per user, and the controllers ask about few, so it is copied when they do. */
  async #copyMembership(path: string): Promise<void> {
    const userID = /\/users\/([^/]+)\/groups/.exec(path)?.[1] ?? '';
    if (!this.scene.live.originals.has(userID) || this.failure) return;
    const copying = this.#memberships.get(userID) ?? this.#join(userID);
    this.#memberships.set(userID, copying);
    await copying.catch((error: unknown) => void (this.failure ??= error));
  }

  async #join(userID: string): Promise<void> {
    const groups = await this.scene.live.reader.listUnder(groupsOf(userID));
    const email = this.simulator.users.get(userID)?.email ?? '';
    for (const { authID } of groups) this.simulator.groups.join(authID, email);
  }
}
