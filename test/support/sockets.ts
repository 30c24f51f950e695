import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { onTestFinished } from 'vitest';

/** Listens on loopback until the test ends, and gives `host:port`. */
export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}

/** An HTTP proxy that tunnels to loopback only. It may want a `login`, answer with another `status`, or stay silent. */
export async function startProxy({ login = '', status = 200, isSilent = false } = {}) {
  const tunnels = [];
  const sockets = [];
  const server = createServer().on('connect', ({ url, headers }, socket) => {
    sockets.push(socket.on('error', () => {}));
    if (isSilent) return;
    const isKnown = !login || headers['proxy-authorization'] === `Basic ${Buffer.from(login).toString('base64')}`;
    if (!isKnown || status !== 200) return void socket.end(`HTTP/1.1 ${isKnown ? status : 407} No\r\n\r\n`);
    tunnels.push(url);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, connect(Number(url.split(':')[1]), '127.0.0.1'), socket, () => {});
  });
  const host = await listen(server);
  onTestFinished(() => sockets.forEach((socket) => socket.destroy()));
  return { tunnels, host, url: `http://${host}`, stop: () => once(server.close(), 'close') };
}
