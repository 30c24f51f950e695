import * as z from 'zod';
import type { AstraObject } from '../api/model.ts';
import type { Readable } from '../api/wire.ts';

const NIL_ID = /^[0-]+$/;

const text = z.string().nullish().catch(undefined);

const sentDetails = z.object({
  id: z.string(),
  metadata: z.object({ createdBy: text }).nullish(),
  lastActTimestamp: text,
  kubernetesLabels: z
    .array(z.object({ name: z.string(), value: text }))
    .nullish()
    .catch(undefined),
});

/** RFC 3339, to the second. */
export const timestamp = (ms: number): string => `${new Date(ms).toISOString().slice(0, 19)}Z`;

/** What a review shows of Astra's objects, and the operator has no use for. */
export class Details {
  readonly #creators = new Map<string, string>();
  readonly #lastActivity = new Map<string, number>();
  readonly #kubernetesLabels = new Map<string, string[]>();
  #emails = new Map<string, string>();

  /** Reads as `wire` does, and notes the details on the way. */
  readonly noting = <T>(wire: Readable<T>): Readable<T> => ({
    ...wire,
    read: z.preprocess((sent) => (this.#note(sent), sent), wire.read),
  });

  nameCreators(users: { id: string; email: string }[]): void {
    this.#emails = new Map(users.map(({ id, email }) => [id, email]));
  }

  /** An email, or what Astra gave where that is no user of the account. */
  creatorOf({ id }: AstraObject): string | null {
    const creator = this.#creators.get(id);
    return creator ? (this.#emails.get(creator) ?? creator) : null;
  }

  lastActivityOf({ id }: AstraObject): string | null {
    const time = this.#lastActivity.get(id);
    return time ? timestamp(time) : null;
  }

  /** Each as `key=value`. Undefined when Astra did not tell. */
  kubernetesLabelsOf({ id }: AstraObject): string[] | undefined {
    return this.#kubernetesLabels.get(id);
  }

  #note(sent: unknown): void {
    const { id, metadata, lastActTimestamp, kubernetesLabels } = sentDetails.safeParse(sent).data ?? {};
    if (!id) return;
    if (metadata?.createdBy && !NIL_ID.test(metadata.createdBy)) this.#creators.set(id, metadata.createdBy);
    // Never is an empty string, or Go's zero time.
    const time = Date.parse(lastActTimestamp ?? '');
    if (time > 0) this.#lastActivity.set(id, time);
    if (kubernetesLabels)
      this.#kubernetesLabels.set(
        id,
        kubernetesLabels.map(({ name, value }) => `${name}=${value ?? ''}`),
      );
  }
}
