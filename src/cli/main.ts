#!/usr/bin/env node
import { Command, Option } from 'commander';
import { version } from '../../package.json';
import { RemoteError } from '../remote/remote-error.ts';
import { addAstraCommands } from './astra-commands.ts';
import type { DemoOptions } from './demo.ts';
import { addElementCommands } from './element-commands.ts';
import { address, example, namespaceList, port, repeated, systemList, systemOption } from './options.ts';
import { plain } from './output/text.ts';
import type { RunOptions } from './run.ts';
import type { SimulateOptions } from './simulate.ts';
import { addStorageGridCommands } from './storagegrid-commands.ts';
import { UserError } from './user-error.ts';

// Each command's code is imported when it runs, so that the operator carries none of the others.
const program = new Command('astra-operator')
  .description('Keeps the users, groups, role bindings and tokens of NetApp Astra Control in step with Kubernetes.')
  .version(version)
  .showHelpAfterError('Add --help to see the options.');

program
  .command('run')
  .description('run the operator')
  .option('--kubeconfig <file>', 'default: KUBECONFIG, else in-cluster, else ~/.kube/config')
  .option('--leader-elect', 'work only while holding a Lease, so that several replicas can run')
  .option('--leader-election-namespace <name>', "where the Lease is; default: the pod's or the context's namespace")
  .option('--leader-election-id <name>', 'the name of the Lease', 'astra-operator')
  .option('--watch-namespaces <names>', 'only these namespaces, with commas; default: all', namespaceList)
  .addOption(new Option('--systems <names>', 'with commas').argParser(systemList).default(['astra'], 'astra'))
  .addOption(
    new Option('--listen <address>', 'for health and metrics').argParser(address).default({ port: 8080 }, ':8080'),
  )
  .addOption(
    new Option('--log-level <level>', 'the least to log').choices(['debug', 'info', 'warn', 'error']).default('info'),
  )
  .addHelpText('after', example('astra-operator run --kubeconfig ~/.kube/config --listen 127.0.0.1:8080'))
  .action(async (options: RunOptions) => (await import('./run.ts')).run(options));

program
  .command('demo')
  .description('watch the real controllers work on a simulator, with no cluster')
  .option('-f, --filename <path>', 'your own manifests: a file, a folder or -; may be repeated', repeated)
  .addOption(systemOption())
  .addHelpText('after', example('astra-operator demo', 'astra-operator demo -f identity/'))
  .action(async (options: DemoOptions) => (await import('./demo.ts')).demo(options));

program
  .command('simulate')
  .description('serve a simulator on loopback, and print how to connect')
  .option('--port <port>', '0 takes any free one', port, 0)
  .option('--tls', 'serve HTTPS with a fresh self-signed certificate')
  .option('--hand-run', 'start with a few dozen fictional people, to import and to review')
  .addOption(systemOption())
  .addHelpText('after', example('astra-operator simulate --port 8443 --tls'))
  .action(async (options: SimulateOptions) => (await import('./simulate.ts')).simulate(options));

addAstraCommands(program);
addElementCommands(program);
addStorageGridCommands(program);

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof UserError || error instanceof RemoteError)) throw error;
  process.stderr.write(`error: ${error.message.split('\n').map(plain).join('\n')}\n`);
  process.exitCode = 1;
}
