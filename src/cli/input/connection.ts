import { X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod';
import type { Endpoint } from '../../remote/message.ts';
import { UserError } from '../user-error.ts';
import { displayName, readText } from './files.ts';
import { InputError, type Mistake } from './mistakes.ts';
import { validate } from './validate.ts';
import { parseDocuments } from './yaml.ts';

export interface TlsOptions {
  caFile?: string;
  insecureSkipTlsVerify?: boolean;
}

export interface ConnectionOptions extends TlsOptions {
  url?: string;
  accountId?: string;
  config?: string;
}

export interface Connection {
  endpoint: Endpoint;
  accountID: string;
  token: string;
}

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
const HOW_TO_CONNECT = "Give --url, --account-id and ASTRA_TOKEN, or actoolkit's config.yaml with --config.";

export const endpointUrl = (example: string) =>
  z
    .string()
    .trim()
    .refine((text) => /^https?:\/\//i.test(text) && URL.canParse(text), {
      error: `must be a URL such as ${example}`,
      abort: true,
    })
    .transform((text) => new URL(text))
    .refine(({ protocol, hostname }) => protocol === 'https:' || LOOPBACK.test(hostname), 'must use https')
    .refine(
      (parsed) => !(parsed.username || parsed.password || parsed.search || parsed.hash),
      'must have no user or query',
    )
    .transform(({ href }) => href.replace(/\/+$/, ''));

const url = endpointUrl('https://astra.example.com');

const accountID = z
  .string()
  .trim()
  .toLowerCase()
  .regex(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/, 'must be a UUID, as on the API access page of Astra');

const token = z
  .string()
  .trim()
  .overwrite((text) => text.replace(/^Bearer\s+/i, ''))
  .regex(/^[!-~]+$/, 'must be an API token: one line of ASCII with no spaces');

/** actoolkit takes a host, or a bare word for a project of the hosted service. */
function projectUrl(project: string): string {
  if (project.includes('://')) return project;
  return /^(?!localhost$)[\w-]+$/.test(project) ? `https://${project}.astra.netapp.io` : `https://${project}`;
}

const toolkitConfig = z.object({
  astra_project: z.string().trim().transform(projectUrl).pipe(url),
  uid: accountID,
  headers: z.object({ Authorization: token }),
  verifySSL: z.boolean().default(true),
});

/**
 * Where to connect and as whom. The address and the token always come from one source, so a token is never sent to
 * a host that it was not given with.
 */
export async function resolveConnection(options: ConnectionOptions, env = process.env): Promise<Connection> {
  const given = [options.url, options.accountId, env.ASTRA_URL, env.ASTRA_ACCOUNT_ID, env.ASTRA_TOKEN].some(Boolean);
  if (options.config && (options.url || options.accountId)) {
    throw new UserError('--config names the account, so leave out --url and --account-id.');
  }
  const config = options.config ?? (given ? undefined : findToolkitConfig(env));
  const connection = config === undefined ? fromFlags(options, env) : await fromToolkitConfig(config);
  return { ...connection, endpoint: await withTls(connection.endpoint, options) };
}

/** The endpoint, with the TLS flags in place of its own settings if any is given. */
export async function withTls(endpoint: Endpoint, options: TlsOptions): Promise<Endpoint> {
  if (options.caFile && options.insecureSkipTlsVerify) {
    throw new UserError('Give either --ca-file or --insecure-skip-tls-verify, not both.');
  }
  const { url } = endpoint;
  if (options.caFile) return { url, caBundle: await readCertificates(options.caFile) };
  return options.insecureSkipTlsVerify ? { url, insecureSkipTLSVerify: true } : endpoint;
}

function findToolkitConfig(env: NodeJS.ProcessEnv): string | undefined {
  const folders = [
    env.ASTRATOOLKITS_CONF,
    join(env.HOME ?? homedir(), '.config', 'astra-toolkits'),
    '/etc/astra-toolkits',
  ];
  return folders.flatMap((folder) => (folder ? [join(folder, 'config.yaml')] : [])).find((path) => existsSync(path));
}

function fromFlags(options: ConnectionOptions, env: NodeJS.ProcessEnv): Connection {
  const problems: string[] = [];
  const read = (name: string, value: string | undefined, schema: z.ZodType<string>): string => {
    const result = schema.safeParse(value);
    if (result.error) problems.push(`${name} ${value ? result.error.issues[0]?.message : 'is not set'}.`);
    return result.data ?? '';
  };
  const connection = {
    endpoint: { url: read('--url (or ASTRA_URL)', options.url ?? env.ASTRA_URL, url) },
    accountID: read('--account-id (or ASTRA_ACCOUNT_ID)', options.accountId ?? env.ASTRA_ACCOUNT_ID, accountID),
    token: read('ASTRA_TOKEN', env.ASTRA_TOKEN, token),
  };
  if (problems.length > 0) throw new UserError([...problems, HOW_TO_CONNECT].join('\n'));
  return connection;
}

async function fromToolkitConfig(path: string): Promise<Connection> {
  const file = displayName(path);
  const [document, ...others] = parseDocuments(await readText(path), file);
  if (!document || others.length > 0) {
    throw new UserError(`${file}: must be one document with astra_project, uid and headers.Authorization`);
  }
  const problems: Mistake[] = [];
  const config = validate(document, toolkitConfig, problems);
  if (!config) throw new InputError(problems);
  return {
    endpoint: { url: config.astra_project, ...(!config.verifySSL && { insecureSkipTLSVerify: true }) },
    accountID: config.uid,
    token: config.headers.Authorization,
  };
}

async function readCertificates(path: string): Promise<string> {
  const pem = await readText(path);
  try {
    new X509Certificate(pem);
  } catch {
    throw new UserError(`${displayName(path)}: holds no PEM certificate ("-----BEGIN CERTIFICATE-----")`);
  }
  return pem;
}
