import { plan } from '../systems/astra/plan/plan.ts';
import { PlanError } from '../systems/astra/plan/request.ts';
import { system } from '../systems/astra/system.ts';
import { definitionsOf } from '../reconcile/kind.ts';
import { type ConnectionOptions, resolveConnection } from './input/connection.ts';
import { checkNames } from './input/envelope.ts';
import { displayName } from './input/files.ts';
import { type Input, readInput } from './input/manifests.ts';
import { withAccount } from './live-account.ts';
import { print } from './output/print.ts';
import { withProgress } from './output/terminal.ts';
import { counted, json, plain } from './output/text.ts';
import { PLAN_FORMATS } from './plan-formats.ts';
import { loadDefinitions } from './systems.ts';
import { UserError } from './user-error.ts';

export interface PlanOptions extends ConnectionOptions {
  filename: string[];
  output: keyof typeof PLAN_FORMATS;
  namespace?: string;
  prune?: boolean;
  validateOnly?: boolean;
  account?: string;
  ownerId?: string;
  operatorUser?: string;
}

const Exit = { nothing: 0, error: 1, changes: 2 } as const;

export async function planCommand(options: PlanOptions): Promise<void> {
  checkNames(options);
  const input = await read(options);
  if (options.validateOnly) return print(validity(input, options));

  const ours = new Set(definitionsOf(system).map(({ type }) => type));
  const manifests = input.manifests.filter(({ type }) => ours.has(type));
  const { prune, account, ownerId: ownerID, operatorUser } = options;
  const request = { manifests, secrets: input.secrets, prune, account, ownerID, operatorUser };
  const result = await withAccount(await resolveConnection(options), (reader) => plan(reader, request)).catch(
    (error: unknown) => {
      throw error instanceof PlanError ? new UserError(plain(error.message)) : error;
    },
  );
  const others = input.manifests.length - manifests.length;
  if (others > 0)
    result.notes.push(`Checked but not planned: ${counted(others, 'resource')} of other systems than Astra.`);

  await print(PLAN_FORMATS[options.output](result));
  if (result.problems.length > 0) process.exitCode = Exit.error;
  else process.exitCode = result.changes.length > 0 ? Exit.changes : Exit.nothing;
}

async function read({ filename, namespace, prune }: PlanOptions): Promise<Input> {
  const kinds = await loadDefinitions();
  const input = await withProgress((progress) =>
    readInput(filename, kinds, { namespace, onFile: (name) => progress(`Reading ${name}…`) }),
  );
  // With --prune, a folder that has been emptied is a change like any other. An empty pipe is a command that failed.
  if (input.manifests.length === 0 && (!prune || filename.includes('-'))) {
    throw new UserError(`Found no resource of astra-operator in ${filename.map(displayName).join(', ')}.`);
  }
  return input;
}

function validity({ manifests, secrets, configMaps, skipped }: Input, { output }: PlanOptions): string {
  const others = skipped + secrets.length + configMaps.length;
  if (output === 'json') return json({ valid: manifests.length, skipped: others });
  const skipping = others > 0 ? ` Skipped ${counted(others, 'other document')}.` : '';
  return `Checked ${counted(manifests.length, 'resource')}: no mistakes.${skipping}`;
}
