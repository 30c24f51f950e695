// `npm run sandbox [-- --hand-run]`: a real API server, a simulated Astra and the built operator, until Ctrl-C.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { systemDemo } from '../../src/systems/astra/demo.ts';
import { system } from '../../src/systems/astra/system.ts';
import { connectionManifests } from '../../src/cli/connection-manifests.ts';
import { serve } from '../../src/simulation/serve.ts';
import { type ControlPlane, startControlPlane } from './index.ts';
import { freePorts, startDaemon } from './processes.ts';
import { pathOf } from './programs.ts';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

// The handlers stay to the end. Ctrl-C may come during the start, and comes twice when npm passes it on.
let isInterrupted = false;
const interrupted = new Promise((resolve) => {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve((isInterrupted = true)));
});

async function runOperator(plane: ControlPlane) {
  const astra = systemDemo();
  astra.simulator.logLimit = 0;
  if (process.argv.includes('--hand-run')) await astra.runByHand?.();
  const served = await serve(astra.simulator);
  // The ownerID is the manual's, so that its commands work here as they are written.
  const settings = { ownerID: 'prod', resyncInterval: '10s' };
  const items = connectionManifests(system, astra, { url: served.url, settings });
  await plane.kubectl(['apply', '-f', '-'], JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));

  const [port] = await freePorts(1);
  const operator = startDaemon(process.execPath, [
    CLI,
    'run',
    '--kubeconfig',
    plane.kubeconfig,
    '--listen',
    `127.0.0.1:${port}`,
  ]);
  await plane.kubectl(['wait', '--for=condition=Ready', 'astraaccount/default', '--timeout=60s']);

  const variables = Object.entries(astra.environment?.(served.url) ?? {}).map(([name, value]) => `${name}=${value}`);
  console.log(`
The sandbox is up. In another terminal:

  export KUBECONFIG=${plane.kubeconfig} PATH="${join(pathOf('kubectl'), '..')}:$PATH"
  kubectl apply -f config/samples/
  kubectl get astra -A

For import, plan and access:

  export ${variables.join(' ')}

Metrics are at http://127.0.0.1:${port}/metrics. The operator's log follows. Ctrl-C removes it all.
`);
  operator.process.stdout?.pipe(process.stdout);

  await operator.exited;
}

console.log('Starting a Kubernetes API server...');
try {
  const plane = await startControlPlane({ controllerManager: true });
  try {
    if (!isInterrupted) await Promise.race([interrupted, runOperator(plane)]);
  } finally {
    await plane.stop();
  }
} catch (error) {
  // The same Ctrl-C ends a kubectl that is running.
  if (!isInterrupted) throw error;
}
// The operator ends with this process.
process.exit();
