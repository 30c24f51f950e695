import type { Verdict } from '../reconcile/outcome.ts';
import { isRevocation } from '../remote/priority.ts';
import { RemoteError } from '../remote/remote-error.ts';
import { backoff } from '../remote/retry.ts';

/** How many times in a row a resource has had to try again. A quiet wait neither adds to that nor ends it. */
export function countFailures(before: number, { outcome, error }: Verdict): number {
  if (error !== undefined || outcome?.poll) return before + 1;
  return outcome?.quiet ? before : 0;
}

/** Undefined when the resource is not to be tried again by the clock. */
export function retryDelayMs({ outcome, error }: Verdict, failures: number, priority: number): number | undefined {
  if (error === undefined) {
    // One more millisecond, so that the read begins after the time that it waits for.
    if (outcome?.retryInMs !== undefined) return outcome.retryInMs + 1;
    return outcome?.poll ? backoff(failures, 1000, 15_000) : undefined;
  }
  const remote = error instanceof RemoteError ? error : undefined;
  const capMs = isRevocation(priority) ? 5000 : 60_000;
  const delay = remote?.reason === 'Rejected' ? backoff(failures, 10_000, 600_000) : backoff(failures, 500, capMs);
  return Math.max(delay, remote?.retryAfterMs ?? 0);
}
