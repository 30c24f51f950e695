import type { Secret } from '../kube/cluster.ts';
import { milliseconds } from '../schema/duration.ts';
import type { RemoteObject } from '../reconcile/kind.ts';
import { decodeSecret } from '../reconcile/secrets.ts';
import type { Credential, IssuedPass, Issuer } from './issuer.ts';
import { type Ledger, ledgerOf } from './ledger.ts';
import { markOn, readSecret, secretNameOf } from './secret.ts';

/** A resource's Secret and its credentials, which the lifecycle treats as one remote object. */
export interface Holding<C extends Credential> extends RemoteObject {
  /** Whatever Secret has the name, be it ours or not. */
  secret?: Secret;
  /** Our Secret under an earlier `secretName`. */
  former?: Secret;
  ledger?: Ledger;
  live: C[];
  /** The credential that the Secret holds, if that one works. */
  current?: C;
}

const DEFAULT_OVERLAP = '1h';

export async function readHolding<P extends IssuedPass, C extends Credential>(
  issuer: Issuer<P, C>,
  pass: P,
): Promise<Holding<C>> {
  const name = secretNameOf(pass.resource);
  const formerName = pass.status.secretName ?? name;
  const secret = await readSecret(pass, name);
  const underFormerName = formerName === name ? undefined : await readSecret(pass, formerName);
  const former = markOn(pass, underFormerName) === pass.mark ? underFormerName : undefined;
  const mark = markOn(pass, secret);
  const ledger = ledgerOf(mark === pass.mark ? secret : former);
  const live = await issuer.live(pass, ledger);
  const held = live.find(({ id, isUnwanted }) => id === ledger?.id && !isUnwanted);
  const works = held && secret && mark === pass.mark && (await issuer.works(pass, held, decodeSecret(secret)));
  return {
    id: ledger?.id ?? live[0]?.id ?? '',
    owner: live.length > 0 || former ? pass.mark : mark,
    secret,
    former,
    ledger,
    live,
    current: works ? held : undefined,
  };
}

export function rotatesAt({ spec }: IssuedPass, ledger: Ledger): number {
  if (ledger.revision !== spec.revision) return 0;
  if (ledger.renewAt) return Date.parse(ledger.renewAt);
  const every = spec.rotation?.every;
  return every ? Date.parse(ledger.issuedAt) + milliseconds(every) : Number.POSITIVE_INFINITY;
}

/** Until when a credential that the Secret does not hold may live; 0 for one whose value was lost. */
export function retiresAt({ spec }: IssuedPass, ledger: Ledger | undefined, credential: Credential): number {
  const since = ledger?.retiring.find(({ id }) => id === credential.id)?.since;
  if (!since || credential.isUnwanted) return 0;
  const { overlap, every = DEFAULT_OVERLAP } = spec.rotation ?? {};
  const overlapMs = overlap ? milliseconds(overlap) : Math.min(milliseconds(DEFAULT_OVERLAP), milliseconds(every));
  return Date.parse(since) + overlapMs;
}
