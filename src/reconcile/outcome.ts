import { KubeError } from '../kube/cluster.ts';
import { RemoteError } from '../remote/remote-error.ts';
import type { Outcome, Reason } from '../schema/outcome.ts';

/** A read or a write failed for a cause that a person can mend, such as a missing Secret. */
export class Blocked extends Error {
  constructor(
    readonly reason: Reason,
    message: string,
    readonly options: Pick<Outcome, 'poll'> = {},
  ) {
    super(message);
  }
}

/** For something that is not watched, such as a user's Secret or ConfigMap. */
export const waitFor = (message: string): Blocked => new Blocked('DependencyNotReady', message, { poll: true });

/** A brief wait, which the status does not show. */
export const notYet = (retryInMs: number, message: string): Outcome => ({
  reason: 'Progressing',
  message,
  quiet: true,
  retryInMs,
});

export const notShownYet = ({ connection }: { connection: { title: string } }, retryInMs: number): Outcome =>
  notYet(retryInMs, `Waiting for ${connection.title} to show the latest changes.`);

/** An outcome, with the error behind it if the resource is to be retried with a backoff. */
export interface Verdict {
  /** Unset when there is nothing to say: the resource is gone, or its status is to stay as it is. */
  outcome?: Outcome;
  error?: unknown;
}

export function outcomeOf(error: unknown): Outcome {
  if (error instanceof Blocked) return { reason: error.reason, message: error.message, ...error.options };
  if (error instanceof RemoteError) return { reason: error.reason, message: error.message };
  if (error instanceof KubeError) return { reason: 'Unavailable', message: `Kubernetes: ${error.message}` };
  return { reason: 'Unavailable', message: 'The operator met an error that it does not know. See its log.' };
}

export const verdictOf = (error: unknown): Verdict => ({
  outcome: outcomeOf(error),
  error: error instanceof Blocked ? undefined : error,
});

export const isKnownError = (error: unknown): boolean =>
  [Blocked, RemoteError, KubeError].some((type) => error instanceof type);

/** The write was refused because the object is no longer as it was read. */
export const isConflict = (error: unknown): boolean =>
  (error instanceof RemoteError || error instanceof KubeError) && (error.status === 409 || error.status === 412);
