import { isNestedDeeper } from '../remote/limits.ts';
import { retryAfterMs } from '../remote/retry.ts';
import { apiVersionOf, KubeError, type ObjectName, type ResourceType, SECRET } from './cluster.ts';

/** For a reply, and for one event of a watch. The API server takes no object of more than 3 MiB. */
export const LARGEST_REPLY_MIB = 64;
/** Just above the API server's own 10,000: a lower limit would let one stored object stop the list of its kind. */
const DEEPEST_REPLY = 10_100;

export class OversizedReply extends KubeError {
  constructor() {
    super(0, `Kubernetes sent a reply of more than ${LARGEST_REPLY_MIB} MiB, which is the limit`);
  }
}

/** The body of the API server's refusals. */
export interface Status {
  kind?: string;
  code?: number;
  message?: string;
  details?: { retryAfterSeconds?: number };
}

/** The API server itself says that there is no such object. A 404 from anything else proves nothing. */
export class MissingObject extends KubeError {}

function segment(text: string | undefined): string {
  // Each of these would name another path.
  if (!text || text === '.' || text === '..') throw new KubeError(400, `"${text ?? ''}" is not a name or a namespace`);
  return encodeURIComponent(text);
}

export function collectionPath(type: ResourceType, namespace?: string): string {
  const scope = type.namespaced && namespace !== undefined ? `/namespaces/${segment(namespace)}` : '';
  return `/${type.group ? 'apis' : 'api'}/${apiVersionOf(type)}${scope}/${type.plural}`;
}

export const objectPath = (type: ResourceType, { namespace = '', name }: ObjectName): string =>
  `${collectionPath(type, namespace)}/${segment(name)}`;

export function query(parameters: Record<string, string | number | boolean | undefined>): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return `?${given.map(([name, value]) => `${name}=${encodeURIComponent(String(value))}`).join('&')}`;
}

/** Undefined for what is not JSON. The parser's error is dropped, since it quotes text that may be a Secret's. */
export function parseJson<T>(text: string): T | undefined {
  if (isNestedDeeper(text, DEEPEST_REPLY)) {
    throw new KubeError(
      0,
      `Kubernetes sent a reply that is nested more than ${DEEPEST_REPLY} deep, which is the limit`,
    );
  }
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

function errorFor(type: ResourceType, code: number, status: Status | undefined): KubeError {
  if (status?.kind !== 'Status' || !status.message) {
    const hint = code === 404 ? '; is its CRD installed?' : '';
    return new KubeError(code, `Kubernetes answered HTTP ${code} for ${type.plural}${hint}`);
  }
  // A refused patch is quoted in full.
  const message = type.kind === SECRET.kind ? status.message.replace(/: "\{.*\}"/s, '') : status.message;
  return code === 404 ? new MissingObject(code, message) : new KubeError(code, message);
}

export function refusal(type: ResourceType, code: number, status?: Status, retryAfter?: string): KubeError {
  const error = errorFor(type, code, status);
  const wait = retryAfter ?? status?.details?.retryAfterSeconds ?? '';
  error.retryAfterMs = retryAfterMs({ headers: { 'retry-after': String(wait) } });
  return error;
}
