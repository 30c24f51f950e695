import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serve } from '../simulation/serve.ts';
import { connectionManifests } from './connection-manifests.ts';
import { print } from './output/print.ts';
import { yamlDocuments } from './output/yaml.ts';
import { cannotListen, stopSignal } from './serving.ts';
import { loadSystemDemo, loadSystem, type SystemName } from './systems.ts';

export interface SimulateOptions {
  system: SystemName;
  port: number;
  tls?: true;
}

const forShell = (value: string): string =>
  /^[\w@%+=:,./-]+$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`;

export async function simulate(options: SimulateOptions): Promise<void> {
  const stopping = stopSignal();
  const [system, systemDemo] = await Promise.all([loadSystem(options.system), loadSystemDemo(options.system)]);
  systemDemo.simulator.logLimit = 0;
  const served = await serve(systemDemo.simulator, options).catch(cannotListen('--port'));
  const { url, caBundle } = served;

  const folder = await mkdtemp(join(tmpdir(), 'astra-operator-'));
  const [manifestFile, caFile] = [join(folder, 'connection.yaml'), join(folder, 'ca.pem')];
  const manifests = connectionManifests(system, systemDemo, { url, caBundle });
  await writeFile(manifestFile, `${yamlDocuments(manifests)}\n`);
  if (caBundle) await writeFile(caFile, caBundle);

  const variables = Object.entries(systemDemo.environment?.(url) ?? {});
  const paragraphs = [
    [`Simulating ${system.title} at ${url}. Nothing is kept. Press Ctrl-C to stop.`],
    ['For an operator on this machine:', `  kubectl apply -f ${forShell(manifestFile)}`],
    variables.length > 0 && [
      'For the command line:',
      ...variables.map(([name, value]) => `  export ${name}=${forShell(value)}`),
    ],
    caBundle &&
      (variables.length > 0
        ? ['Its certificate is self-signed. Trust it with:', `  --ca-file ${forShell(caFile)}`]
        : ['Its certificate is self-signed. The manifest trusts it; for other clients it is in:', `  ${caFile}`]),
  ];
  await print(paragraphs.flatMap((lines) => (lines ? [lines.join('\n')] : [])).join('\n\n'));

  await stopping;
  await served.close();
  await rm(folder, { recursive: true, force: true });
}
