import { createServer } from 'node:http';
import { Pool } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { DeadlineError } from '../../../src/remote/deadline.ts';
import { roundTrip } from '../../../src/remote/round-trip.ts';
import { listen } from '../../support/sockets.ts';

test('a call whose time ran out while it waited for a connection is never sent', async () => {
  const responses = new Map();
  const server = createServer(({ url }, response) => responses.set(url, response));
  const pool = new Pool(`http://${await listen(server)}`, { connections: 1 });
  onTestFinished(() => pool.destroy());
  const post = (path: string, deadlineMs?: number) =>
    roundTrip(pool, { method: 'POST', path }, { deadlineMs, largestMiB: 1 });
  async function answer(path: string) {
    await expect.poll(() => responses.has(path)).toBe(true);
    responses.get(path).end('done');
  }

  const first = post('/first');
  await expect(post('/late', 1)).rejects.toThrow(DeadlineError);
  const last = post('/last');
  await answer('/first');
  await answer('/last');
  expect([(await first).body, (await last).body]).toEqual(['done', 'done']);
  expect([...responses.keys()]).toEqual(['/first', '/last']);
});
