import { plan } from '../systems/astra/plan/plan.ts';
import { PlanError } from '../systems/astra/plan/request.ts';
import { system } from '../systems/astra/system.ts';
import { definitionsOf } from '../reconcile/index.ts';
import { type ConnectionOptions, resolveConnection } from './input/connection.ts';
import { doubtfulValues } from './input/cross-checks.ts';
import { checkNames } from './input/envelope.ts';
import { withAccount } from './live-account.ts';
import { VERDICT_FORMATS } from './output/findings.ts';
import { print } from './output/print.ts';
import { counted, plain } from './output/text.ts';
import { PLAN_FORMATS } from './plan-formats.ts';
import { readSources, reportMistakes, type Sources, verdictOn } from './plan-input.ts';
import { UserError } from './user-error.ts';

export interface PlanOptions extends ConnectionOptions, Sources {
  output: keyof typeof PLAN_FORMATS;
  prune?: boolean;
  validateOnly?: boolean;
  account?: string;
  ownerId?: string;
  operatorUser?: string;
}

const Exit = { nothing: 0, error: 1, changes: 2 } as const;

export async function planCommand(options: PlanOptions): Promise<void> {
  checkNames(options);
  const input = await readSources(options, options.prune).catch((error: unknown) =>
    reportMistakes(error, options.output),
  );
  if (options.validateOnly) {
    const verdict = await verdictOn(input, options);
    process.exitCode = verdict.problems.length > 0 ? Exit.error : Exit.nothing;
    return print(VERDICT_FORMATS[options.output](verdict));
  }

  const ours = new Set(definitionsOf(system).map(({ type }) => type));
  const manifests = input.manifests.filter(({ type }) => ours.has(type));
  const { prune, account, ownerId: ownerID, operatorUser } = options;
  const request = { manifests, secrets: input.secrets, prune, account, ownerID, operatorUser };
  const result = await withAccount(await resolveConnection(options), (reader) => plan(reader, request)).catch(
    (error: unknown) => {
      throw error instanceof PlanError ? new UserError(plain(error.message)) : error;
    },
  );
  result.warnings = [...doubtfulValues(manifests), ...result.warnings];
  const others = input.manifests.length - manifests.length;
  if (others > 0)
    result.notes.push(`Checked but not planned: ${counted(others, 'resource')} of other systems than Astra.`);

  await print(PLAN_FORMATS[options.output](result));
  if (result.problems.length > 0) process.exitCode = Exit.error;
  else process.exitCode = result.changes.length > 0 ? Exit.changes : Exit.nothing;
}
