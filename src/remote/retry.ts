import type { HttpReply } from './message.ts';
import { RemoteError } from './remote-error.ts';

export const LONGEST_RETRY_AFTER_MS = 5 * 60_000;
const READ_ATTEMPTS = 3;

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Doubles with each failure up to `capMs`; the upper half is random, so that retries spread out. */
export function backoff(failures: number, baseMs: number, capMs: number): number {
  const ceiling = Math.min(capMs, baseMs * 2 ** (failures - 1));
  return ceiling / 2 + (Math.random() * ceiling) / 2;
}

/** The `Retry-After` header, which is either seconds or a date. A date is by the server's clock, if it shows that. */
export function retryAfterMs({ headers }: Pick<HttpReply, 'headers'>): number | undefined {
  const value = headers['retry-after']?.trim();
  if (!value) return undefined;
  const now = Date.parse(headers.date ?? '') || Date.now();
  const ms = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - now;
  return Number.isNaN(ms) ? undefined : Math.min(Math.max(ms, 0), LONGEST_RETRY_AFTER_MS);
}

/** Repeats a call that changes nothing. A failed write is never repeated here: its caller must look first. */
export async function retryRead<T>(read: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await read();
    } catch (error) {
      if (attempt === READ_ATTEMPTS || !isPassing(error)) throw error;
      await sleep(Math.max(error.retryAfterMs ?? 0, backoff(attempt, 100, 1000)));
    }
  }
}

function isPassing(error: unknown): error is RemoteError {
  if (!(error instanceof RemoteError) || error.reason !== 'Unavailable') return false;
  return error.status !== 404 && error.code !== 'Timeout' && (error.retryAfterMs ?? 0) <= 2000;
}
