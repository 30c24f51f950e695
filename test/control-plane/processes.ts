import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { sleep } from '../../src/remote/retry.ts';

/** Ends its own process group when stdin closes, which happens however the parent dies. */
const WATCHDOG = 'exec 3<&0; (read _ <&3; kill -9 0) >/dev/null 2>&1 & exec "$@" 3<&- </dev/null';

export type Daemon = ReturnType<typeof startDaemon>;

/** Starts a program that never outlives this process. `process.kill(signal)` reaches the program itself. */
export function startDaemon(command: string, args: string[], env: NodeJS.ProcessEnv = {}) {
  const child = spawn('sh', ['-c', WATCHDOG, 'sh', command, ...args], {
    detached: true,
    env: { ...process.env, ...env },
  });
  const exited = once(child, 'exit');
  let tail = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (tail = (tail + chunk).slice(-4000)));

  return {
    process: child,
    exited,
    /** Fails with the end of the program's output if it exits first, or takes two minutes. */
    async until(isReady: () => Promise<unknown>) {
      const deadline = Date.now() + 120_000;
      while (!(await isReady().catch(() => false))) {
        const hasExited = child.exitCode !== null || child.signalCode !== null;
        if (hasExited || Date.now() > deadline) throw new Error(`${command} did not become ready:\n${tail}`);
        await sleep(100);
      }
    },
    async stop() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}

/** Resolves with stdout, or rejects with an error whose message holds stderr. */
export function runToEnd(command: string, args: string[], env: NodeJS.ProcessEnv, stdin = '') {
  return new Promise<string>((resolve, reject) => {
    const options = { env: { ...process.env, ...env }, maxBuffer: 2 ** 29 };
    const child = execFile(command, args, options, (error, stdout) => (error ? reject(error) : resolve(stdout)));
    // A command that reads no input may be gone before it is written.
    child.stdin?.on('error', () => {}).end(stdin);
  });
}

export async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}
