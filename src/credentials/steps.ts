import { keyOf, type Secret } from '../kube/cluster.ts';
import { type Caller, decodeSecret, type Io, type Outcome, type Step } from '../reconcile/index.ts';
import { noteDiscarded, noteStored } from './backoff.ts';
import { secretNameOf } from './fields.ts';
import type { Credential, CredentialSet, Issued, IssuedInput, Issuer } from './issuer.ts';
import { memoryOf } from './memory.ts';
import { type CredentialRecord, nextValuesIn, underNextKeys } from './record.ts';
import { checkWritable, deleteSecret, isOwnSecret, writeSecret } from './secret.ts';
import { rotatesAt } from './times.ts';

/** The writes that a plan for one credential set is made of. */
export class Steps<I extends IssuedInput, C extends Credential> {
  readonly #name: string;

  constructor(
    private readonly issuer: Issuer<I, C>,
    private readonly input: I,
    private readonly set: CredentialSet<C>,
  ) {
    this.#name = secretNameOf(input.resource);
  }

  /** Replacing a credential takes access away from whoever has the old one, so it runs in a blocked plan too. */
  issue(): Step<Io<I>> | Outcome {
    const { set } = this;
    const step = this.issuer.issue(this.input, set, {
      store: (issued) => (issued.isUntried && this.#isCurrentInUse ? this.#stage(issued) : this.#store(issued)),
      discard: (credential, why) => this.#discard(credential, why),
    });
    if ('reason' in step) return step;
    return {
      ...step,
      effect: set.current ? 'revoke' : 'grant',
      replaces: true,
      // The id tells this step from the one before it, until the reply gives the new one.
      change: { ...step.change, id: set.lastIssued },
      guard: async (io) => (await step.guard?.(io)) ?? checkWritable(io, set.secret, { name: this.#name }),
      intent: (status) => ({ ...step.intent?.(status), secretName: this.#name }) as Partial<Io<I>['status']>,
      async run(io) {
        const done = await step.run(io);
        memoryOf(io).lastIssued = done?.created;
        return { ...done, change: { id: done?.created } };
      },
    };
  }

  /** Makes the credential that waited in the Secret the current one. */
  promote({ id }: C): Step<Io<I>> {
    const data = nextValuesIn(this.#values);
    return { ...this.#store({ id, subject: this.set.record?.subject ?? '', data }), effect: 'revoke', replaces: true };
  }

  revoke(credentials: C[]): Step<Io<I>>[] {
    return credentials.flatMap((credential) => {
      const step = this.issuer.revoke?.(this.input, credential);
      if (!step) return [];
      const run = async (io: Io<I>) => {
        const done = await step.run(io);
        const memory = memoryOf(io);
        memory.revoked.push(credential.id);
        if (memory.lastIssued === credential.id) memory.lastIssued = undefined;
        return done;
      };
      return { ...step, effect: 'revoke', ends: this.#isOneThingLeft, run };
    });
  }

  /** Brings the keys that follow from the connection up to date. */
  derive(): Step<Io<I>>[] {
    const { secret } = this.set;
    const values = this.#values;
    const outdated = Object.entries(this.issuer.derive?.(this.input, values) ?? {}).filter(
      ([key, value]) => values[key] !== value,
    );
    if (outdated.length === 0) return [];
    const change = { action: 'Updated', what: this.#describe(), fields: outdated.map(([key]) => key) };
    const contents = { name: this.#name, data: Object.fromEntries(outdated) };
    return [
      { effect: 'neutral', isLocal: true, change, run: (io) => writeSecret(io, secret, contents).then(() => ({})) },
    ];
  }

  deleteSecret(secret: Secret | undefined): Step<Io<I>>[] {
    if (!secret || !isOwnSecret(this.input, secret)) return [];
    const change = { action: 'Deleted', what: this.#describe(secret.metadata.name) };
    return [
      { effect: 'neutral', isLocal: true, change, ends: this.#isOneThingLeft, run: (io) => deleteSecret(io, secret) },
    ];
  }

  handOverSecret({ ownerLabel: owner }: I): Step<Io<I>>[] {
    const { secret } = this.set;
    if (!isOwnSecret(this.input, secret)) return [];
    const values = { owner: { from: this.input.ownerLabel, to: owner } };
    const change = { action: 'HandedOver', what: this.#describe(), fields: ['owner'], values };
    const run = (io: Io<I>) => writeSecret(io, secret, { name: this.#name, owner }).then(() => ({}));
    return [{ effect: 'neutral', isLocal: true, change, run }];
  }

  #store({ id, subject, data, renewAt }: Issued): Step<Io<I>> {
    const { secret, record: before, live, current } = this.set;
    const retiring = (before?.retiring ?? []).filter((old) => live.some((it) => it.id === old.id));
    const staged = Object.keys(underNextKeys(nextValuesIn(this.#values)));
    const values = { ...Object.fromEntries(staged.map((key) => [key, undefined])), ...data };
    const run = async (io: Io<I>) => {
      const now = new Date(io.now).toISOString();
      const record: CredentialRecord = {
        id,
        subject,
        issuedAt: now,
        revision: io.spec.revision,
        renewAt: renewAt === undefined ? undefined : new Date(renewAt).toISOString(),
        retiring: current ? [...retiring, { id: current.id, since: now }] : retiring,
      };
      await writeSecret(io, secret, {
        name: this.#name,
        record,
        data: { ...values, ...this.issuer.derive?.(io, data) },
      });
      noteStored(io, rotatesAt(io.spec, record));
    };
    return {
      effect: 'neutral',
      isLocal: true,
      change: { action: 'Stored', what: `the credential in ${this.#describe()}`, id },
      run,
    };
  }

  /** Puts it beside the credential that the operator signs in with, which stays until this one has worked. */
  #stage({ id, data }: Issued): Step<Io<I>> {
    const { secret, record: before } = this.set;
    const record = before && { ...before, next: { id, revision: this.input.spec.revision } };
    const run = async (io: Io<I>) => {
      await writeSecret(io, secret, { name: this.#name, record, data: underNextKeys(data) });
      noteStored(io, Number.POSITIVE_INFINITY);
    };
    return {
      effect: 'neutral',
      isLocal: true,
      change: { action: 'Stored', what: `the next credential in ${this.#describe()}`, id },
      run,
    };
  }

  #discard(credential: C, why: Outcome): Step<Io<I>> | undefined {
    const [step] = this.revoke([credential]);
    const ends = this.set.owner !== this.input.ownerLabel;
    return step && { ...step, ends, run: (io) => step.run(io).finally(() => noteDiscarded(io, why)) };
  }

  get #values(): Record<string, string> {
    return this.set.secret ? decodeSecret(this.set.secret) : {};
  }

  get #isCurrentInUse(): boolean {
    return this.set.current !== undefined && this.issuer.usedBy(this.input, this.set.current).length > 0;
  }

  #describe(name = this.#name): string {
    return `Secret ${keyOf({ namespace: this.input.namespace, name })}`;
  }

  get #isOneThingLeft(): boolean {
    const { live, secret, former } = this.set;
    const secrets = [secret, former].filter((it) => isOwnSecret(this.input, it));
    return (this.issuer.revoke ? live.length : 0) + secrets.length === 1;
  }
}

/** One step that makes these writes in order, with no reconcile of another resource between them. */
export function inOneGo<C extends Caller>([step, ...rest]: Step<C>[]): Step<C> | undefined {
  if (!step || rest.length === 0) return step && { ...step, ends: true };
  return { ...step, run: async (io) => ({ ...(await step.run(io)), next: inOneGo(rest) }) };
}
