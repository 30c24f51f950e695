import * as z from 'zod';
import type { Send } from '../../remote/message.ts';
import { openNetwork } from '../../remote/network.ts';
import { RemoteError } from '../../remote/remote-error.ts';
import { type TlsOptions, withTls } from '../input/connection.ts';
import { plain } from '../output/text.ts';
import { UserError } from '../user-error.ts';

export interface LiveOptions extends TlsOptions {
  url?: string;
  accountId?: string;
  s3Url?: string;
  stsUrl?: string;
}

/** What a system's `connect` works with. */
export interface Reach {
  options: LiveOptions;
  env: NodeJS.ProcessEnv;
  sendTo: (url: string) => Send;
}

/** One line of ASCII, as a key or a token is. */
export const credential = z
  .string()
  .trim()
  .regex(/^[!-~]+$/, 'must be one line of ASCII with no spaces');

/** Reads flags and variables, and reports all that is wrong with them at once. It never repeats a value. */
export class Settings {
  readonly #problems: string[] = [];

  constructor(private readonly env: NodeJS.ProcessEnv) {}

  /** Empty if it is not given. A flag goes before its variable. */
  optional(variable: string, schema: z.ZodType<string>, flag?: [name: string, value: string | undefined]): string {
    return this.#read(variable, schema, flag, false);
  }

  required(variable: string, schema: z.ZodType<string>, flag?: [name: string, value: string | undefined]): string {
    return this.#read(variable, schema, flag, true);
  }

  check(): void {
    if (this.#problems.length > 0) throw new UserError(this.#problems.join('\n'));
  }

  #read(variable: string, schema: z.ZodType<string>, flag: [string, string?] | undefined, isRequired: boolean): string {
    const name = flag ? `${flag[0]} (or ${variable})` : variable;
    const value = flag?.[1] ?? this.env[variable];
    const result = value ? schema.safeParse(value) : undefined;
    if (result?.error) this.#problems.push(`${name} ${result.error.issues[0]?.message}.`);
    if (!result && isRequired) this.#problems.push(`${name} is not set.`);
    return result?.data ?? '';
  }
}

/**
 * Runs `work` with a way to the addresses that the flags and the environment name, and closes it afterwards. An address
 * never comes from a manifest, or a pull request could have the credentials sent to a host of its choosing.
 */
export async function withReach<T>(options: LiveOptions, work: (reach: Reach) => Promise<T>): Promise<T> {
  const tls = await withTls({ url: '' }, options);
  const closers: (() => void)[] = [];
  const sendTo = (url: string): Send => {
    const transport = openNetwork({ ...tls, url });
    closers.push(() => transport.close());
    return transport.send;
  };
  try {
    return await work({ options, env: process.env, sendTo });
  } catch (error) {
    if (!(error instanceof RemoteError)) throw error;
    // The transport's advice is worded for a connection resource.
    throw new UserError(plain(error.message.replace('as the CA bundle', 'with --ca-file')));
  } finally {
    for (const close of closers) close();
  }
}
