import * as z from 'zod';
import { exchange } from '../../../remote/exchange.ts';
import { exactJsonOf, stringifyExactly } from '../../../remote/exact-json.ts';
import { type HttpReply, jsonOf, type Send } from '../../../remote/message.ts';
import { checkPageNumber } from '../../../remote/limits.ts';
import { hasRemoteCode, RemoteError } from '../../../remote/remote-error.ts';
import { retryRead } from '../../../remote/retry.ts';
import { type Call, type Complaint, refusal } from './exchange.ts';

export interface ManagementAccess {
  accountID: string;
  username: string;
  password: string;
}

/** Outlives a client, so that callers share one sign-in. Start a new one when the credentials change. */
export interface SignIn {
  session?: Promise<{ version: number; token: string }>;
}

/** Best first. The calls on groups are the same in both. */
const VERSIONS = [4, 3] as const;
const PAGE_SIZE = 500;
const NOT_FOUND = 'NotFound';

// Loose throughout: a PUT replaces the whole group, so fields of a newer grid must go back as they came.
const group = z.looseObject({
  id: z.string().min(1),
  uniqueName: z.string(),
  groupURN: z.string(),
  policies: z.looseObject({ s3: z.looseObject({}).nullish() }).nullish(),
});
export type Group = z.infer<typeof group>;

const bearerToken = z.string().regex(/^[!-~]+$/);
const success = z.object({ status: z.literal('success'), data: z.unknown() });
const note = z.object({ text: z.string() });
const failure = z.object({ status: z.literal('error'), message: note, errors: z.array(note).nullish() });

function complaintIn(reply: HttpReply): Complaint {
  const { data } = failure.safeParse(jsonOf(reply));
  if (!data) return {};
  const detail = [data.message, ...(data.errors ?? [])].map(({ text }) => text).join('; ');
  return { code: reply.status === 404 ? NOT_FOUND : undefined, detail };
}

/** `path` is relative to the root of a version, which `inVersion` adds. */
function request(method: string, route: string, path: string, json?: unknown): Call {
  const call = { method, route, path, headers: { accept: 'application/json' } };
  if (json === undefined) return call;
  return { ...call, headers: { ...call.headers, 'content-type': 'application/json' }, body: stringifyExactly(json) };
}

const inVersion = (version: number, call: Call): Call => ({ ...call, path: `/api/v${version}/${call.path}` });

/** The calls on groups in the Tenant Management API. */
export class ManagementClient {
  constructor(
    private readonly send: Send,
    private readonly access: ManagementAccess,
    private readonly shared: SignIn = {},
  ) {}

  /** By a unique name such as `group/ops`. A 404 counts only if the list of groups lacks it too. */
  async findGroup(uniqueName: string): Promise<Group | undefined> {
    const [type, ...name] = uniqueName.split('/');
    const path = `org/groups/${type}/${encodeURIComponent(name.join('/'))}`;
    try {
      return await this.#read(request('GET', 'org/groups/{type}/{name}', path), group);
    } catch (error) {
      if (!hasRemoteCode(error, NOT_FOUND)) throw error;
      return (await this.listGroups()).find((listed) => listed.uniqueName === uniqueName);
    }
  }

  /** Throws unless the user can sign in and read groups. */
  async checkRights(): Promise<void> {
    await this.#read(request('GET', 'org/groups', 'org/groups?limit=1'), z.array(group));
  }

  async listGroups(): Promise<Group[]> {
    const groups = new Map<string, Group>();
    for (let number = 1, marker = ''; ; number++) {
      checkPageNumber(number, 'GET org/groups');
      const query = `limit=${PAGE_SIZE}${marker && `&marker=${encodeURIComponent(marker)}`}`;
      const page = await this.#read(request('GET', 'org/groups', `org/groups?${query}`), z.array(group));
      const known = groups.size;
      for (const listed of page) groups.set(listed.id, listed);
      if (page.length < PAGE_SIZE) return [...groups.values()];
      if (groups.size === known) throw new RemoteError('Unavailable', 'GET org/groups keeps returning the same page');
      marker = page.at(-1)?.groupURN ?? '';
    }
  }

  /** Sends back `current` with only its S3 policy changed. There is no conditional write, so pass a fresh read. */
  setS3Policy(current: Group, s3: object | null): Promise<Group> {
    const changed = { ...current, policies: { ...current.policies, s3 } };
    return this.#call(
      request('PUT', 'org/groups/{id}', `org/groups/${encodeURIComponent(current.id)}`, changed),
      group,
    );
  }

  #read<T>(call: Call, schema: z.ZodType<T>): Promise<T> {
    return retryRead(() => this.#call(call, schema));
  }

  /** A call that was answered 401 changed nothing, so even a write may be sent once more with a new token. */
  async #call<T>(call: Call, schema: z.ZodType<T>, mayRenew = true): Promise<T> {
    const signIn = (this.shared.session ??= this.#signIn());
    const forget = () => {
      if (this.shared.session === signIn) this.shared.session = undefined;
    };
    const { version, token } = await signIn.catch((error: unknown) => {
      forget();
      throw error;
    });
    const reply = await exchange(this.send, {
      ...inVersion(version, call),
      headers: { ...call.headers, authorization: `Bearer ${token}` },
    });
    // The list of groups is always there, unless an upgrade has taken this version away.
    if (reply.status === 404 && call.route === 'org/groups') forget();
    if (reply.status !== 401) return this.#dataOf(call, reply, schema, token);
    forget();
    return mayRenew ? this.#call(call, schema, false) : this.#dataOf(call, reply, schema, token);
  }

  async #bestVersion(): Promise<number> {
    const call = request('GET', 'versions', '/api/versions');
    const reply = await exchange(this.send, call);
    // A proxy may pass on the versioned paths alone.
    if ([401, 403, 404].includes(reply.status)) return VERSIONS[0];
    const served = this.#dataOf(call, reply, z.array(z.int()).min(1).max(100));
    const best = VERSIONS.find((version) => served.includes(version));
    if (best !== undefined) return best;
    const message = `The grid serves the tenant API as v${served.join(', v')}, and the operator needs v${VERSIONS.join(' or v')}.`;
    throw new RemoteError('Rejected', message);
  }

  async #signIn(): Promise<{ version: number; token: string }> {
    const version = await this.#bestVersion();
    const { accountID: accountId, username, password } = this.access;
    const call = inVersion(version, request('POST', 'authorize', 'authorize', { accountId, username, password }));
    const reply = await exchange(this.send, call);
    if (reply.status === 400) {
      const { message } = refusal(call, reply, complaintIn(reply), [password]);
      throw new RemoteError('Unauthorized', `${message} (a grid with single sign-on takes no password)`, {
        status: 400,
      });
    }
    return { version, token: this.#dataOf(call, reply, bearerToken) };
  }

  #dataOf<T>(call: Call, reply: HttpReply, schema: z.ZodType<T>, token = ''): T {
    const data = schema.safeParse(reply.status === 200 ? success.safeParse(exactJsonOf(reply)).data?.data : undefined);
    if (data.success) return data.data;
    throw refusal(call, reply, complaintIn(reply), [this.access.password, token]);
  }
}
