import { monotonic } from '../remote/clock.ts';

/** What may change while the operator runs. Certificates and keys are in PEM. */
export interface Credentials {
  token?: string;
  ca?: string;
  cert?: string;
  key?: string;
}

export interface CredentialSource {
  /** Cheap enough to call for every request. */
  current(): Promise<Credentials>;
  /** After a 401: the next call goes back to the files or the plugin. */
  forget(): void;
}

const REREAD_MS = 60_000;

/** Reads again each minute, since files rotate, and after a failure. */
export function fromFiles(read: () => Credentials | Promise<Credentials>): CredentialSource {
  let reading: Promise<Credentials> | undefined;
  let readAt = 0;
  return {
    async current() {
      if (!reading || monotonic() - readAt >= REREAD_MS) {
        reading = Promise.resolve(read());
        readAt = monotonic();
        reading.catch(() => (reading = undefined));
      }
      return reading;
    },
    forget() {
      reading = undefined;
    },
  };
}
