import { mayHaveLanded } from '../remote/remote-error.ts';
import { hasKubeStatus, timestamp } from '../kube/cluster.ts';
import type { Kind } from '../reconcile/kind.ts';
import { Blocked } from '../reconcile/outcome.ts';
import { decodeSecret } from '../reconcile/secrets.ts';
import { type Holding, readHolding, retiresAt, rotatesAt } from './holding.ts';
import type { Credential, IssuedPass, Issuer } from './issuer.ts';
import type { Ledger } from './ledger.ts';
import { deleteSecret, markOn, requireMutable, secretNameOf, someoneElses, writeSecret } from './secret.ts';

type OwnParts<P extends IssuedPass> = Pick<Kind<P>, 'definition' | 'claim' | 'locks' | 'refusal'>;

/** A kind that issues a secret, stores it and rotates it. Its claim should name the Secret and whom it is for. */
export function issuedKind<P extends IssuedPass, C extends Credential>(
  own: OwnParts<P> & { conclude?(pass: P, holding: Holding<C>): void | Promise<void> },
  issuer: Issuer<P, C>,
): Kind<P, Holding<C>> {
  const keeper = new Keeper(issuer);
  return {
    ...own,
    polled: true,
    isOverdue: ({ status }) => Date.parse(status?.rotatesAt ?? '') <= Date.now(),
    async find(pass) {
      const holding = await readHolding(issuer, pass);
      return holding.owner === undefined ? [] : [holding];
    },
    diff: (pass, holding) => (pass.isObserving ? [] : keeper.diff(pass, holding)),
    create: async (pass) => keeper.update(pass, await readHolding(issuer, pass)),
    update: (pass, holding) => keeper.update(pass, holding),
    async narrow(pass, holding) {
      for (const credential of (await keeper.revokeSpent(pass, holding)).live) await issuer.narrow?.(pass, credential);
    },
    relabel: (pass, holding, heir) => keeper.handOver(pass, holding, heir),
    remove: (pass, holding) => keeper.remove(pass, holding),
    conclude(pass, holding) {
      if (!pass.isObserving) keeper.report(pass, holding);
      return own.conclude?.(pass, holding);
    },
  };
}

class Keeper<P extends IssuedPass, C extends Credential> {
  constructor(private readonly issuer: Issuer<P, C>) {}

  diff(pass: P, holding: Holding<C>): string[] {
    return [
      ...(this.#spent(pass, holding).length > 0 ? ['retiring'] : []),
      ...(this.#isDue(pass, holding) ? ['credential'] : []),
      ...(holding.former ? ['secretName'] : []),
      ...(holding.current?.drift ?? []),
      ...Object.keys(this.#outdatedKeys(pass, holding)),
    ];
  }

  async update(pass: P, found: Holding<C>): Promise<Holding<C>> {
    pass.isPlanned = found.current !== undefined && !found.current.drift?.length;
    this.#requireUnused(pass, found.former ? found.live : found.live.filter(({ isUnwanted }) => isUnwanted));
    const holding = await this.revokeSpent(pass, found);
    const { secret, current } = holding;
    // A marked Secret that is another's gets this far only when the lifecycle has cleared it for adoption.
    const isAdopting = holding.owner !== undefined && holding.owner !== pass.mark;
    if (secret && markOn(pass, secret) !== pass.mark && !isAdopting) throw someoneElses(secret);
    await deleteSecret(pass, holding.former);
    pass.status.secretName = secretNameOf(pass.resource);
    if (!current || this.#isDue(pass, holding)) return this.#replace(pass, holding);

    if (current.drift?.length) await this.issuer.amend?.(pass, current, pass.mark);
    current.drift = undefined;
    const data = this.#outdatedKeys(pass, holding);
    if (Object.keys(data).length === 0) return holding;
    return {
      ...holding,
      secret: await writeSecret(pass, secret, { name: secretNameOf(pass.resource), mark: pass.mark, data }),
    };
  }

  async revokeSpent(pass: P, holding: Holding<C>): Promise<Holding<C>> {
    this.#wakeForRetirements(pass, holding);
    return this.#revoke(pass, holding, this.#spent(pass, holding));
  }

  async remove(pass: P, holding: Holding<C>): Promise<void> {
    this.#requireUnused(pass, holding.live);
    await this.#revoke(pass, holding, holding.live);
    await deleteSecret(pass, holding.secret);
    await deleteSecret(pass, holding.former);
  }

  async handOver(pass: P, holding: Holding<C>, heir: P): Promise<void> {
    const { mark } = heir;
    const hasSecret = markOn(pass, holding.secret) === pass.mark;
    await this.issuer.bequeath?.(pass, heir, holding.live, holding.current && holding.ledger);
    for (const credential of holding.live) await this.issuer.amend?.(pass, credential, mark);
    if (hasSecret) await writeSecret(pass, holding.secret, { name: secretNameOf(pass.resource), mark });
    await deleteSecret(pass, holding.former);
  }

  report(pass: P, holding: Holding<C>): void {
    if (!holding.ledger) return;
    const next = rotatesAt(pass, holding.ledger);
    pass.status.secretName = secretNameOf(pass.resource);
    pass.status.issuedAt = timestamp(Date.parse(holding.ledger.issuedAt));
    pass.status.rotatesAt = Number.isFinite(next) ? timestamp(next) : undefined;
    if (Number.isFinite(next)) pass.wakeAt(next);
    this.#wakeForRetirements(pass, holding);
  }

  async #replace(pass: P, before: Holding<C>): Promise<Holding<C>> {
    requireMutable(before.secret);
    await this.issuer.requireIssuable?.(pass);
    const holding = await this.#makeRoom(pass, before);
    const issued = await this.issuer.issue(pass, holding.live).catch((error: unknown) => {
      if (mayHaveLanded(error)) pass.entry.noteLostCreate();
      throw error;
    });
    const now = new Date().toISOString();
    const retiring = (holding.ledger?.retiring ?? []).filter((old) => holding.live.some(({ id }) => id === old.id));
    const ledger: Ledger = {
      id: issued.id,
      subject: issued.subject,
      issuedAt: now,
      revision: pass.spec.revision,
      renewAt: issued.renewAt === undefined ? undefined : new Date(issued.renewAt).toISOString(),
      retiring: holding.current ? [...retiring, { id: holding.current.id, since: now }] : retiring,
    };
    const data = { ...issued.data, ...this.issuer.derive?.(pass, issued.data) };
    const contents = { name: secretNameOf(pass.resource), mark: pass.mark, ledger, data };
    const secret = await writeSecret(pass, holding.secret, contents).catch(async (error: unknown) => {
      // A quota or a policy refuses every retry too, and between them a credential would work that no Secret holds.
      if (hasKubeStatus(error, 400, 403, 422)) await this.revokeSpent(pass, await readHolding(this.issuer, pass));
      throw error;
    });
    const current = { id: issued.id } as C;
    return { id: issued.id, owner: pass.mark, secret, ledger, current, live: [...holding.live, current] };
  }

  /** With every slot taken, the oldest overlap ends early. */
  #makeRoom(pass: P, holding: Holding<C>): Promise<Holding<C>> {
    const excess = Math.max(0, holding.live.length + 1 - this.issuer.slots);
    const oldestFirst = this.#others(pass, holding).sort(
      (a, b) => retiresAt(pass, holding.ledger, a) - retiresAt(pass, holding.ledger, b),
    );
    return this.#revoke(pass, holding, oldestFirst.slice(0, excess));
  }

  async #revoke(pass: P, holding: Holding<C>, credentials: C[]): Promise<Holding<C>> {
    for (const credential of credentials) await this.issuer.revoke(pass, credential);
    return { ...holding, live: holding.live.filter((credential) => !credentials.includes(credential)) };
  }

  #isDue(pass: P, { current, ledger }: Holding<C>): boolean {
    return !current || !ledger || rotatesAt(pass, ledger) <= Date.now();
  }

  #others(pass: P, { live, current }: Holding<C>): C[] {
    return live.filter((credential) => credential !== current && !this.issuer.isInUse?.(pass, credential));
  }

  /** Those that no Secret holds, and that are not in an overlap. */
  #spent(pass: P, holding: Holding<C>): C[] {
    return this.#others(pass, holding).filter((it) => retiresAt(pass, holding.ledger, it) <= Date.now());
  }

  #wakeForRetirements(pass: P, holding: Holding<C>): void {
    const times = this.#others(pass, holding).map((credential) => retiresAt(pass, holding.ledger, credential));
    for (const time of times) if (time > Date.now()) pass.wakeAt(time);
  }

  #outdatedKeys(pass: P, { secret, current }: Holding<C>): Record<string, string> {
    if (!secret || !current) return {};
    const data = decodeSecret(secret);
    const derived = Object.entries(this.issuer.derive?.(pass, data) ?? {});
    return Object.fromEntries(derived.filter(([key, value]) => data[key] !== value));
  }

  #requireUnused(pass: P, credentials: C[]): void {
    if (!credentials.some((credential) => this.issuer.isInUse?.(pass, credential))) return;
    const { kind } = pass.connection.type;
    throw new Blocked('Protected', `The operator signs in with this credential. First point the ${kind} at another.`);
  }
}
