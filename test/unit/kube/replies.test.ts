import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { expect, it, onTestFinished } from 'vitest';
import { ApiServer } from '../../../src/kube/api-server.ts';
import { SECRET } from '../../../src/kube/cluster.ts';
import { fromFiles } from '../../../src/kube/credentials.ts';
import { listen } from '../../support/sockets.ts';

async function answering(answer) {
  const server = `http://${await listen(createServer((_, response) => answer(response)))}`;
  const client = new ApiServer({ server, credentials: fromFiles(() => ({})) });
  onTestFinished(() => client.close());
  const request = { resourceVersion: '1', signal: new AbortController().signal };
  return { list: () => client.list(SECRET), watch: () => client.watch(SECRET, request, () => {}) };
}

const slowDown = { kind: 'Status', code: 429, message: 'slow down', details: { retryAfterSeconds: 5 } };

it.each([
  ['a header', (response) => response.writeHead(429, { 'retry-after': '5' }).end('Too many requests')],
  ['an event', (response) => response.end(`${JSON.stringify({ type: 'ERROR', object: slowDown })}\n`)],
])('passes on how long %s tells a watch to wait', async (_, answer) => {
  await expect((await answering(answer)).watch()).rejects.toMatchObject({ status: 429, retryAfterMs: 5000 });
});

it.each(['list', 'watch'])('stops reading a %s that has no end', async (call) => {
  const chunk = Buffer.alloc(2 ** 20, ' ');
  const endless = new Readable({ read: () => endless.push(chunk) });
  const client = await answering((response) => endless.pipe(response));
  await expect(client[call]()).rejects.toThrow('more than 64 MiB');
});

it.each(['list', 'watch'])('takes in a %s as deep as the API server stores, and no deeper', async (call) => {
  const nested = (depth) => (response) => {
    const object = `{"spec":${'['.repeat(depth)}${']'.repeat(depth)}}`;
    response.end(`{"metadata":{"resourceVersion":"1"},"items":[${object}],"object":${object}}\n`);
  };
  await (await answering(nested(10_000)))[call]();
  await expect((await answering(nested(10_100)))[call]()).rejects.toThrow('nested more than 10100 deep');
});
