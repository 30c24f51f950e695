import { isDeepStrictEqual } from 'node:util';
import { type Declared, idOf, PlanError, removedBy } from '../plan/request.ts';
import { findingOn, type Plan } from '../plan/result.ts';
import { definitionsOf } from '../reconcile/index.ts';
import type { ConnectionOptions } from './input/connection.ts';
import { doubtfulValues } from './input/cross-checks.ts';
import { checkNames } from './input/envelope.ts';
import type { Input } from './input/manifests.ts';
import type { LiveOptions } from './live/settings.ts';
import { VERDICT_FORMATS } from './output/findings.ts';
import { print, remark } from './output/print.ts';
import { counted, plain } from './output/text.ts';
import { PLAN_FORMATS } from './plan-formats.ts';
import { readSources, reportMistakes, type Sources, verdictOn } from './plan-input.ts';
import { PLANNERS } from './plan-systems.ts';
import { loadSystem, SYSTEM_NAMES, type SystemName } from './systems.ts';
import { UserError } from './user-error.ts';

export interface PlanOptions extends ConnectionOptions, LiveOptions, Sources {
  system: SystemName;
  output: keyof typeof PLAN_FORMATS;
  base?: string[];
  baseK?: string[];
  prune?: boolean;
  maxDeletes?: number;
  strict?: boolean;
  validateOnly?: boolean;
  account?: string;
  ownerId?: string;
  operatorUser?: string;
}

const Exit = { nothing: 0, error: 1, changes: 2 } as const;

export async function planCommand(options: PlanOptions): Promise<void> {
  checkNames(options);
  const { input, base } = await readBoth(options).catch((error: unknown) => reportMistakes(error, options.output));
  if (options.validateOnly) {
    const verdict = await verdictOn(input, options);
    process.exitCode = verdict.problems.length > 0 ? Exit.error : Exit.nothing;
    return print(VERDICT_FORMATS[options.output](verdict));
  }

  const plan = await planFor(options, input, base);
  const refusals = refusalsOf(options, plan);
  await print(PLAN_FORMATS[options.output]({ ...plan, notes: [...refusals, ...plan.notes] }));
  for (const refusal of refusals) await remark(`error: ${refusal}`);
  if (plan.problems.length + refusals.length > 0) process.exitCode = Exit.error;
  else process.exitCode = plan.changes.length + plan.edits.length > 0 ? Exit.changes : Exit.nothing;
}

async function readBoth(options: PlanOptions): Promise<{ input: Input; base?: Input }> {
  const { base: filename, baseK: kustomize, namespace } = options;
  if (!filename && !kustomize) return { input: await readSources(options, options.prune) };
  if (filename?.includes('-') && options.filename?.includes('-')) {
    throw new UserError('Only one of -f and --base can read standard input.');
  }
  const input = await readSources(options, true);
  const base = await readSources({ filename, kustomize, namespace }, true);
  // A change leaves most manifests alone, and each of those is held once.
  const later = new Map(input.manifests.map((it) => [idOf(it), it.manifest]));
  for (const earlier of base.manifests) {
    const manifest = later.get(idOf(earlier));
    if (manifest && isDeepStrictEqual(manifest, earlier.manifest)) earlier.manifest = manifest;
  }
  return { input, base };
}

async function planFor(options: PlanOptions, input: Input, base?: Input): Promise<Plan> {
  const { system, prune, account, ownerId: ownerID, operatorUser } = options;
  const kinds = new Set(definitionsOf(await loadSystem(system)).map(({ type }) => type.kind));
  const isOurs = ({ type }: Declared) => kinds.has(type.kind);
  const { secrets, configMaps } = input;
  const manifests = input.manifests.filter(isOurs);
  const request = { manifests, base: base?.manifests.filter(isOurs), secrets, configMaps };
  const plan = await PLANNERS[system](options, { ...request, prune, account, ownerID, operatorUser }).catch(
    (error: unknown) => {
      throw error instanceof PlanError ? new UserError(plain(error.message)) : error;
    },
  );
  const all = [...input.manifests, ...removedBy({ manifests: input.manifests, base: base?.manifests })];
  const ofOthers = all
    .filter((it) => !isOurs(it))
    .map((it) => findingOn(it, 'OtherSystem', `Plan it with --system ${systemOf(it)}.`));
  return {
    ...plan,
    unplanned: [...plan.unplanned, ...ofOthers],
    warnings: [...doubtfulValues(manifests), ...plan.warnings],
  };
}

/** A kind's name starts with that of its system. */
const systemOf = ({ type }: Declared) => SYSTEM_NAMES.find((name) => type.kind.toLowerCase().startsWith(name));

function refusalsOf({ strict, maxDeletes }: PlanOptions, { unplanned, removals }: Plan): string[] {
  const refusals = [
    maxDeletes !== undefined &&
      removals > maxDeletes &&
      `${counted(removals, 'object')} would go, be disabled or be parked, and --max-deletes allows ${maxDeletes}.`,
    strict && unplanned.length > 0 && `--strict allows no manifest to go unplanned, and ${unplanned.length} did.`,
  ];
  return refusals.filter((it) => typeof it === 'string');
}
