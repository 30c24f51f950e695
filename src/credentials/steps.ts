import { keyOf, type Secret } from '../kube/cluster.ts';
import { type Change, decodeSecret, inTurn, type Io, type Outcome } from '../reconcile/index.ts';
import { noteDiscarded, noteStored } from './backoff.ts';
import { secretNameOf } from './fields.ts';
import type { Credential, CredentialSet, Issued, IssuedInput, IssuedStep, Issuer } from './issuer.ts';
import { memoryOf } from './memory.ts';
import { type CredentialRecord, nextValuesIn, underNextKeys } from './record.ts';
import { checkWritable, deleteSecret, isOwnSecret, writeSecret } from './secret.ts';
import { rotatesAt } from './times.ts';

const secretStep = (change: Change, write: (io: Io<IssuedInput>) => Promise<unknown>): IssuedStep => ({
  effect: 'neutral',
  isLocal: true,
  change,
  run: (io) => write(io).then(() => undefined),
});

/** The writes that a plan for one credential set is made of. */
export class Steps {
  readonly #name: string;

  constructor(
    private readonly issuer: Issuer,
    private readonly input: IssuedInput,
    private readonly set: CredentialSet,
  ) {
    this.#name = secretNameOf(input.resource);
  }

  /** Replacing a credential takes access away from whoever has the old one, so it runs in a blocked plan too. */
  issue(): IssuedStep | Outcome {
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
      intent: (status) => ({ ...step.intent?.(status), secretName: this.#name }),
      async run(io) {
        const done = await step.run(io);
        memoryOf(io).lastIssued = done?.created;
        return { ...done, change: { id: done?.created } };
      },
    };
  }

  /** Makes the credential that waited in the Secret the current one. */
  promote({ id }: Credential): IssuedStep {
    const data = nextValuesIn(this.#values);
    return { ...this.#store({ id, subject: this.set.record?.subject ?? '', data }), effect: 'revoke', replaces: true };
  }

  revoke(credentials: Credential[]): IssuedStep[] {
    return credentials.flatMap((credential) => {
      const step = this.issuer.revoke?.(this.input, credential);
      if (!step) return [];
      const run = async (io: Io<IssuedInput>) => {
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
  derive(): IssuedStep[] {
    const { secret } = this.set;
    const values = this.#values;
    const outdated = Object.entries(this.issuer.derive?.(this.input, values) ?? {}).filter(
      ([key, value]) => values[key] !== value,
    );
    if (outdated.length === 0) return [];
    const change = { action: 'Updated', what: this.#describe(), fields: outdated.map(([key]) => key) };
    const contents = { name: this.#name, data: Object.fromEntries(outdated) };
    return [secretStep(change, (io) => writeSecret(io, secret, contents))];
  }

  deleteSecret(secret: Secret | undefined): IssuedStep[] {
    if (!secret || !isOwnSecret(this.input, secret)) return [];
    const change = { action: 'Deleted', what: this.#describe(secret.metadata.name) };
    return [{ ...secretStep(change, (io) => deleteSecret(io, secret)), ends: this.#isOneThingLeft }];
  }

  handOverSecret({ ownerLabel: owner }: IssuedInput): IssuedStep[] {
    const { secret } = this.set;
    if (!isOwnSecret(this.input, secret)) return [];
    const values = { owner: { from: this.input.ownerLabel, to: owner } };
    const change = { action: 'HandedOver', what: this.#describe(), fields: ['owner'], values };
    return [secretStep(change, (io) => writeSecret(io, secret, { name: this.#name, owner }))];
  }

  #store({ id, subject, data, renewAt }: Issued): IssuedStep {
    const { secret, record: before, live, current } = this.set;
    const retiring = (before?.retiring ?? []).filter((old) => live.some((it) => it.id === old.id));
    const staged = Object.keys(underNextKeys(nextValuesIn(this.#values)));
    const values = { ...Object.fromEntries(staged.map((key) => [key, undefined])), ...data };
    return secretStep({ action: 'Stored', what: `the credential in ${this.#describe()}`, id }, async (io) => {
      const now = new Date(io.now).toISOString();
      const record: CredentialRecord = {
        id,
        subject,
        issuedAt: now,
        revision: io.spec.revision,
        renewAt: renewAt === undefined ? undefined : new Date(renewAt).toISOString(),
        retiring: current ? [...retiring, { id: current.id, since: now }] : retiring,
      };
      const derived = this.issuer.derive?.(io, data);
      await writeSecret(io, secret, { name: this.#name, record, data: { ...values, ...derived } });
      noteStored(io, rotatesAt(io.spec, record));
    });
  }

  /** Puts it beside the credential that the operator signs in with, which stays until this one has worked. */
  #stage({ id, data }: Issued): IssuedStep {
    const { secret, record: before } = this.set;
    const record = before && { ...before, next: { id, revision: this.input.spec.revision } };
    return secretStep({ action: 'Stored', what: `the next credential in ${this.#describe()}`, id }, async (io) => {
      await writeSecret(io, secret, { name: this.#name, record, data: underNextKeys(data) });
      noteStored(io, Number.POSITIVE_INFINITY);
    });
  }

  #discard(credential: Credential, why: Outcome): IssuedStep | undefined {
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

/** One step that makes these writes in order, with no reconcile of another resource between them. The last one ends. */
export function inOneGo(steps: IssuedStep[]): IssuedStep | undefined {
  const [first, ...rest] = steps.map((step) => (step === steps.at(-1) ? { ...step, ends: true } : step));
  return first && inTurn(first, rest);
}
