import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serve } from '../simulation/serve.ts';
import { connectionManifests } from './connection-manifests.ts';
import { print } from './output/print.ts';
import { json } from './output/text.ts';
import { yamlDocuments } from './output/yaml.ts';
import { cannotListen, stopSignal } from './serving.ts';
import { loadSystemDemo, loadSystem, type SystemName } from './systems.ts';
import { UserError } from './user-error.ts';

export interface SimulateOptions {
  system: SystemName;
  port: number;
  tls?: true;
  handRun?: true;
}

const forShell = (value: string): string =>
  /^[\w@%+=:,./-]+$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`;

export async function simulate(options: SimulateOptions): Promise<void> {
  const stopping = stopSignal();
  const [system, systemDemo] = await Promise.all([loadSystem(options.system), loadSystemDemo(options.system)]);
  systemDemo.simulator.logLimit = 0;
  if (options.handRun && !systemDemo.runByHand) throw new UserError(`--hand-run has no account for ${system.title}.`);
  const earlierReview = options.handRun && (await systemDemo.runByHand?.());
  const served = await serve(systemDemo.simulator, options).catch(cannotListen('--port'));
  const { url, caBundle } = served;

  const folder = await mkdtemp(join(tmpdir(), 'astra-operator-'));
  const [manifestFile, caFile] = [join(folder, 'connection.yaml'), join(folder, 'ca.pem')];
  const manifests = connectionManifests(system, systemDemo, { url, caBundle });
  await writeFile(manifestFile, `${yamlDocuments(manifests)}\n`);
  if (caBundle) await writeFile(caFile, caBundle);
  const reviewFile = join(folder, 'last-quarter.json');
  if (earlierReview) await writeFile(reviewFile, `${json(earlierReview)}\n`);

  const variables = Object.entries(systemDemo.environment?.(url) ?? {});
  const paragraphs = [
    [`Simulating ${system.title} at ${url}. Nothing is kept. Press Ctrl-C to stop.`],
    ['For an operator on this machine:', `  kubectl apply -f ${forShell(manifestFile)}`],
    variables.length > 0 && [
      'For the command line:',
      ...variables.map(([name, value]) => `  export ${name}=${forShell(value)}`),
    ],
    options.handRun && [
      'To see what changed in the last quarter:',
      `  astra-operator access --since ${forShell(reviewFile)}`,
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
