import { createHash } from 'node:crypto';
import aws4 from 'aws4';
import * as z from 'zod';
import { exchange } from '../../../remote/exchange.ts';
import { exactJsonOf } from '../../../remote/exact-json.ts';
import type { HttpReply, Send } from '../../../remote/message.ts';
import { hasRemoteCode } from '../../../remote/remote-error.ts';
import { retryRead } from '../../../remote/retry.ts';
import { type Call, type Complaint, refusal } from './exchange.ts';

export interface S3Access {
  url: string;
  region: string;
  accessKeyID: string;
  secretAccessKey: string;
}

const storedPolicy = z.looseObject({ Statement: z.union([z.array(z.unknown()), z.looseObject({})]) });
const OWNER_ID = /<ID>(\d{20})<\/ID>/;
const BUCKET_NAME = /<Name>([^<]+)<\/Name>/g;
const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

function complaintIn({ body }: HttpReply): Complaint {
  if (!body.includes('<Error')) return {};
  const text = (element: string) =>
    new RegExp(`<${element}>([^<]*)</${element}>`)
      .exec(body)?.[1]
      ?.replace(/&(lt|gt|amp|quot|apos);/g, (entity, name: string) => ENTITIES[name] ?? entity);
  return { code: text('Code'), detail: text('Message') };
}

type Operation = Omit<Call, 'headers'>;

const onPolicy = (method: string, bucket: string): Operation => ({
  route: '{bucket}?policy',
  method,
  path: `/${encodeURIComponent(bucket)}?policy`,
});

/** The calls on a bucket's policy, in path style. */
export class S3Client {
  constructor(
    private readonly send: Send,
    private readonly access: S3Access,
  ) {}

  /**
   * Throws unless the grid knows the key, and gives its account if the list of buckets names one. The key need not be
   * allowed that list: a bad key has other errors.
   */
  checkKey(): Promise<string | undefined> {
    return retryRead(async () => {
      const call = this.#sign({ route: 'buckets', method: 'GET', path: '/' });
      const reply = await exchange(this.send, call);
      if (reply.status === 200 && reply.body.includes('<ListAllMyBucketsResult')) return OWNER_ID.exec(reply.body)?.[1];
      const error = this.#refusal(call, reply);
      if (error.code !== 'AccessDenied') throw error;
      return undefined;
    });
  }

  listBuckets(): Promise<string[]> {
    return retryRead(async () => {
      const call = this.#sign({ route: 'buckets', method: 'GET', path: '/' });
      const reply = await exchange(this.send, call);
      // By its end tag, so that a list which was cut short is not taken for the whole.
      if (reply.status !== 200 || !reply.body.includes('</ListAllMyBucketsResult>')) throw this.#refusal(call, reply);
      return [...reply.body.matchAll(BUCKET_NAME)].map(([, name = '']) => name);
    });
  }

  /** Undefined only when the grid says that the bucket has no policy. A missing bucket throws `NoSuchBucket`. */
  getPolicy(bucket: string): Promise<object | undefined> {
    return retryRead(async () => {
      const call = this.#sign(onPolicy('GET', bucket));
      const reply = await exchange(this.send, call);
      const policy = storedPolicy.safeParse(reply.status === 200 ? exactJsonOf(reply) : undefined);
      if (policy.success) return policy.data;
      const error = this.#refusal(call, reply);
      if (reply.status === 404 && hasRemoteCode(error, 'NoSuchBucketPolicy')) return undefined;
      throw error;
    });
  }

  putPolicy(bucket: string, json: string): Promise<void> {
    return this.#write(this.#sign(onPolicy('PUT', bucket), json));
  }

  async deletePolicy(bucket: string): Promise<void> {
    await this.#write(this.#sign(onPolicy('DELETE', bucket))).catch((error: unknown) => {
      if (!hasRemoteCode(error, 'NoSuchBucketPolicy')) throw error;
    });
  }

  async #write(call: Call): Promise<void> {
    const reply = await exchange(this.send, call);
    // A 200 with a body is a proxy's page, not the grid's consent.
    const done = reply.status === 204 || (reply.status === 200 && reply.body === '');
    if (!done) throw this.#refusal(call, reply);
  }

  #refusal(call: Call, reply: HttpReply) {
    return refusal(call, reply, complaintIn(reply), [this.access.secretAccessKey, call.headers.authorization ?? '']);
  }

  #sign({ route, method, path }: Operation, body?: string): Call {
    const { url, region, accessKeyID, secretAccessKey } = this.access;
    const described =
      body === undefined
        ? {}
        : { 'content-type': 'application/json', 'content-md5': createHash('md5').update(body).digest('base64') };
    const signed = aws4.sign(
      { service: 's3', region, host: new URL(url).host, method, path, body, headers: described },
      { accessKeyId: accessKeyID, secretAccessKey },
    );
    const headers = Object.entries(signed.headers ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]);
    return { route, method, path, headers: Object.fromEntries(headers), body };
  }
}
