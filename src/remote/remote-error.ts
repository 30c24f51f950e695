export type RemoteReason = 'Rejected' | 'Unauthorized' | 'Unavailable';

export interface RemoteDetails {
  /** The HTTP status; unset when no whole reply came, so a write may or may not have landed. */
  status?: number;
  /** The system's own name for the error. */
  code?: string;
  retryAfterMs?: number;
  cause?: unknown;
}

/** A failed call to a remote system. The message is shown in conditions, so it holds no secret and no query. */
export class RemoteError extends Error {
  readonly status?: number;
  readonly code?: string;
  readonly retryAfterMs?: number;

  constructor(
    readonly reason: RemoteReason,
    message: string,
    { status, code, retryAfterMs, cause }: RemoteDetails = {},
  ) {
    super(message, { cause });
    this.status = status;
    this.code = code;
    this.retryAfterMs = retryAfterMs;
  }
}

export const hasRemoteCode = (error: unknown, ...codes: string[]): error is RemoteError =>
  error instanceof RemoteError && error.code !== undefined && codes.includes(error.code);

export function reasonForStatus(status: number): RemoteReason {
  if (status === 401 || status === 403) return 'Unauthorized';
  return [400, 409, 413, 422].includes(status) ? 'Rejected' : 'Unavailable';
}

/** Whether a write that failed in this way may have been carried out all the same. */
export const mayHaveLanded = (error: unknown): boolean =>
  error instanceof RemoteError && error.reason === 'Unavailable' && error.status !== 429;
