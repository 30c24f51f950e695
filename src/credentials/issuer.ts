import type { Secret } from '../kube/cluster.ts';
import type { Connection, Input, Io, Kind, Outcome, Plan, RemoteObject, Step } from '../reconcile/index.ts';
import type { IssuedFacts, IssuedSpec } from './fields.ts';
import type { CredentialRecord } from './record.ts';

export type IssuedInput = Input<IssuedSpec, IssuedFacts>;
export type IssuedStep = Step<Io<IssuedInput>>;

/** A credential that the remote system still accepts. */
export interface Credential {
  id: string;
}

/** What a system's reads show of a resource's credentials. */
export interface Listing<I extends IssuedInput, C extends Credential> {
  /** The resource's own, those whose value was lost included. Never one that someone else made. */
  live: C[];
  /** Ids of the other credentials of the subject that the spec names. They take up slots too. */
  others?: string[];
  /** The reads lack something that a recent write may have made. */
  isIncomplete?: boolean;
  status?: Partial<I['status']>;
}

/** What the resource's Secrets hold. */
export interface Stored {
  /** Whatever Secret has the name, be it ours or not. */
  secret?: Secret;
  /** Our Secret under an earlier `secretName`. */
  former?: Secret;
  record?: CredentialRecord;
}

/** A resource's Secret and its credentials, which the core treats as one remote object. */
export interface CredentialSet<C extends Credential = Credential> extends RemoteObject, Stored {
  live: C[];
  others: string[];
  /** The credential that the Secret holds, if its value is right. */
  current?: C;
  /** Why the remote system does not let it sign in, although its value is right. */
  refusal?: Outcome;
  /** A credential that waits in the Secret to replace the current one, and why it cannot sign in yet. */
  next?: { credential: C; refusal?: Outcome };
  /** Set while issuing backs off. */
  backoff?: Outcome;
  /** The last credential that this process issued for the resource. */
  lastIssued?: string;
  /** Whether the reads show every write so far. */
  isSettled: boolean;
}

export interface Issued {
  id: string;
  subject: string;
  /** The Secret's keys and their plain values. */
  data: Record<string, string>;
  renewAt?: number;
  /** It takes a while to become valid, so it has not been seen to work. */
  isUntried?: boolean;
}

/** The steps with which the making of a credential ends. */
interface Endings<I extends IssuedInput, C extends Credential> {
  store: (issued: Issued) => Step<Io<I>>;
  /** Revokes one that must not be handed out. The next would be no better, so issuing pauses. */
  discard: (credential: C, why: Outcome) => Step<Io<I>> | undefined;
}

/** `wrong`: the values are not the credential. An outcome: they are, and it cannot sign in for that cause. */
export type Trial = 'works' | 'wrong' | Outcome;

/** What a system supplies so that its credentials are issued, stored and rotated. Only what is given an `Io` calls out. */
export interface Issuer<I extends IssuedInput = IssuedInput, C extends Credential = Credential>
  extends Pick<Kind<I, CredentialSet<C>>, 'definition' | 'subjects' | 'refusal' | 'pausedWith'> {
  /** How many credentials may be alive at once. */
  slots: number;
  /** `expected` are ids that the resource has on record, which one list is not enough to deny. */
  list(io: Io<I>, stored: Stored, expected: string[]): Promise<Listing<I, C>>;
  /** Tries the Secret's values. */
  attempt(io: Io<I>, credential: C, data: Record<string, string>): Promise<Trial>;
  /** Keys of the Secret that follow from its values and the connection, and are kept current. */
  derive?(input: I, data: Record<string, string>): Record<string, string>;
  /** Whether the spec asks for no such credential, say because it names another user. It is revoked at once. */
  isUnwanted(input: I, credential: C, record?: CredentialRecord): boolean;
  /** The connections that sign in with it. Such a credential is never revoked. */
  usedBy(input: I, credential: C): Connection[];
  /** Whether a resource with the same Secret asks for these credentials, and so may take them over. */
  suits?(successor: I, input: I, live: C[]): boolean;
  /** Whether the spec asks for a credential like the one that a rival has for this subject. */
  isFor?(input: I, subject: string): boolean;
  /** The step that makes a credential and goes on to one of the endings, or why none may be made. */
  issue(input: I, set: CredentialSet<C>, endings: Endings<I, C>): Omit<Step<Io<I>>, 'effect'> | Outcome;
  /** Unset where credentials only expire. The step succeeds as well when the credential is gone. */
  revoke?(input: I, credential: C): Omit<Step<Io<I>>, 'effect'>;
  /** Where the system can: switches a credential off while it waits for a successor, whose `keep` undoes that. */
  suspend?(credential: C): Step<Io<I>>[];
  /** The system's own part of a plan that keeps the credentials: its facts, and steps that amend them. */
  keep(input: I, set: CredentialSet<C>): Plan<I>;
  /** What must happen before the Secret goes to the successor, and what to store on both resources. */
  transfer?(input: I, set: CredentialSet<C>, successor: I): Transfer<I>;
}

interface Transfer<I extends IssuedInput> extends Pick<Plan<I>, 'inherited'> {
  /** Credentials that the successor could not find, and that therefore end. */
  lost?: string[];
  /** They give the credentials the successor's owner label. */
  steps?: Step<Io<I>>[];
  intent?: Partial<I['status']>;
}
