import * as z from 'zod';
import { RemoteError } from '../../../remote/remote-error.ts';
import type { Credential, Token } from '../api/model.ts';
import { CREDENTIALS, type Readable, tokensOf } from '../api/wire.ts';
import type { AccountContents, AccountReader } from '../audit/reader.ts';
import type { Edition } from '../simulator/objects.ts';

/** An object as Astra sent it. */
export interface Original {
  id: string;
  metadata?: { labels?: { name: string; value: string }[]; createdBy?: string; modifiedBy?: string };
}

export interface UserToken extends Token {
  userID: string;
}

/** Which of the things that cost further calls the plan depends on. */
export interface Needs {
  passwords: boolean;
  /** Every token, as far as the caller may see them. */
  tokens: boolean;
  /** The ids of the users whose tokens must be seen. */
  tokenUsers: string[];
}

const isForbidden = (error: unknown): boolean => error instanceof RemoteError && error.status === 403;

/** What a plan reads of a live account. */
export class LiveAccount {
  readonly passwords: Credential[] = [];
  readonly tokens: UserToken[] = [];
  readonly notes: string[] = [];
  readonly edition: Edition;

  private constructor(
    readonly reader: AccountReader,
    readonly contents: AccountContents,
    /** By id. A copy is made from these, so that it also has the fields that the operator does not read. */
    readonly originals: Map<string, Original>,
  ) {
    this.edition = contents.users.some(({ authProvider }) => authProvider === 'cloud-central') ? 'service' : 'center';
  }

  static async read(reader: AccountReader): Promise<LiveAccount> {
    const originals = new Map<string, Original>();
    return new LiveAccount(reader, await reader.contents((wire) => keepingOriginals(wire, originals)), originals);
  }

  async readSecrets(needs: Needs): Promise<void> {
    if (!needs.passwords && !needs.tokens) return;
    const credentials = await this.reader
      .list(keepingOriginals(CREDENTIALS, this.originals))
      .catch((error: unknown) => {
        if (needs.passwords || !isForbidden(error)) throw error;
        return [];
      });
    for (const credential of credentials) if (credential.keyType === 'passwordHash') this.passwords.push(credential);
    if (needs.tokens) await this.#readTokens(this.#tokenHolders(credentials), new Set(needs.tokenUsers));
  }

  /** There is no list of all tokens, but each has a credential named after its user. Ours must be among those. */
  #tokenHolders(credentials: Credential[]): string[] {
    const named = new Set(credentials.filter(({ keyType }) => keyType === 'apikey').map(({ name }) => name));
    const everyone = this.contents.users.map(({ id }) => id);
    const holders = everyone.filter((id) => named.has(id));
    return holders.length > 0 ? holders : everyone;
  }

  async #readTokens(holders: string[], required: Set<string>): Promise<void> {
    let hidden = 0;
    await this.reader.forEach('Reading tokens', [...new Set([...holders, ...required])], async (userID) => {
      try {
        for (const token of await this.reader.listUnder(tokensOf(userID))) this.tokens.push({ ...token, userID });
      } catch (error) {
        if (required.has(userID) || !isForbidden(error)) throw error;
        hidden++;
      }
    });
    if (hidden > 0) this.notes.push(`This token may not list the tokens of ${hidden} of the users: assuming none.`);
  }
}

function keepingOriginals<T>(wire: Readable<T>, originals: Map<string, Original>): Readable<T> {
  const keep = (sent: unknown) => {
    const original = sent as Original | null;
    if (original) originals.set(original.id, original);
    return sent;
  };
  return { ...wire, read: z.preprocess(keep, wire.read) };
}
