import type { HttpReply } from '../remote/message.ts';

const SYMPTOMS = {
  reset: { code: 'ECONNRESET', message: 'the connection was reset' },
  hang: { code: 'ETIMEDOUT', message: 'no reply came in time' },
  cutOff: { code: 'ECONNRESET', message: 'the connection closed in the middle of the reply' },
};

/** Thrown by an interceptor to deny the caller a whole reply. */
export class BrokenConnection extends Error {
  readonly code: string;

  constructor(
    readonly how: keyof typeof SYMPTOMS,
    /** The reply that is cut off. */
    readonly reply?: HttpReply,
  ) {
    super(SYMPTOMS[how].message);
    this.code = SYMPTOMS[how].code;
  }
}
