import { OWNER_LABEL } from '../../../reconcile/index.ts';
import type { Send } from '../../../remote/message.ts';
import type { AstraObject } from '../api/model.ts';
import { groupsOf } from '../api/wire.ts';
import { AstraSimulator } from '../simulator/simulator.ts';
import type { LiveAccount, Original } from './live.ts';

export interface CopyOptions {
  operatorUserID?: string;
  substituteMarks: Map<string, string>;
}

/** A simulator that holds what a live account does. It takes every write of a plan. */
export class AccountCopy {
  readonly simulator: AstraSimulator;
  /** By token id: a value that the copy accepts. The live values are never known. */
  readonly tokenValues = new Map<string, string>();
  /** Set when the live account could not be asked for something that the controllers wanted. */
  failure?: unknown;
  readonly #memberships = new Map<string, Promise<void>>();

  constructor(
    private readonly live: LiveAccount,
    private readonly options: CopyOptions,
  ) {
    const { users, groups, bindings, namespaces, clusters } = live.contents;
    this.simulator = new AstraSimulator({
      empty: true,
      accountID: live.reader.accountID,
      edition: users.some(({ authProvider }) => authProvider === 'cloud-central') ? 'service' : 'center',
      operatorUserID: options.operatorUserID,
    });
    this.simulator.logLimit = 0;
    // The live account's policy cannot be read.
    this.simulator.credentials.passwordPolicy = () => undefined;
    this.simulator.load({
      users: this.#originals(users),
      groups: this.#originals(groups),
      roleBindings: this.#originals(bindings).map((it, index) => ({
        ...it,
        roleConstraints: bindings[index]?.constraints,
      })),
      credentials: this.#originals(live.passwords),
      namespaces: this.#originals(namespaces),
      managedClusters: this.#originals(clusters),
    });
    // The controllers accept only a listed user as their own. With no role, this one counts for nothing else.
    if (!options.operatorUserID)
      this.simulator.users.add({ id: this.simulator.operatorUserID, email: 'operator@plan.invalid' });
    this.#copyTokens();
  }

  readonly send: Send = (request) =>
    request.route === 'users/{id}/groups'
      ? this.#copyMembership(request.path).then(() => this.simulator.send(request))
      : this.simulator.send(request);

  #originals(objects: AstraObject[]): Original[] {
    return objects.map(({ id, owner = '', labels }) => {
      const original = this.live.originals.get(id) ?? { id };
      const value = this.options.substituteMarks.get(owner);
      if (!value) return original;
      return { ...original, metadata: { ...original.metadata, labels: [...labels, { name: OWNER_LABEL, value }] } };
    });
  }

  #copyTokens(): void {
    for (const { id, userID, name, owner, labels } of this.live.tokens) {
      const mark = owner && { [OWNER_LABEL]: this.options.substituteMarks.get(owner) ?? owner };
      const all = { ...Object.fromEntries(labels.map((label) => [label.name, label.value])), ...mark };
      this.tokenValues.set(id, this.simulator.tokens.add({ id, userID, name, labels: all }).token);
    }
  }

  /** Membership costs a call per user, and the controllers ask about few, so it is copied when they do. */
  async #copyMembership(path: string): Promise<void> {
    const userID = /\/users\/([^/]+)\/groups/.exec(path)?.[1] ?? '';
    if (!this.live.originals.has(userID) || this.failure) return;
    const copying = this.#memberships.get(userID) ?? this.#join(userID);
    this.#memberships.set(userID, copying);
    await copying.catch((error: unknown) => void (this.failure ??= error));
  }

  async #join(userID: string): Promise<void> {
    const groups = await this.live.reader.listUnder(groupsOf(userID));
    const email = this.simulator.users.get(userID)?.email ?? '';
    for (const { authID } of groups) this.simulator.groups.join(authID, email);
  }
}
