import { crossCheck, doubtfulValues } from './input/cross-checks.ts';
import { displayName } from './input/files.ts';
import { type Input, readInput } from './input/manifests.ts';
import { InputError } from './input/mistakes.ts';
import { VERDICT_FORMATS, type Verdict } from './output/findings.ts';
import { print } from './output/print.ts';
import { withProgress } from './output/terminal.ts';
import { loadDefinitions } from './systems.ts';
import { UserError } from './user-error.ts';

/** One set of manifests, as `-f` and `-k` name it. */
export interface Sources {
  filename?: string[];
  kustomize?: string[];
  /** For manifests that name none. */
  namespace?: string;
}

/** With `mayBeEmpty`, a folder that has been emptied is a set like any other. An empty pipe is a command that failed. */
export async function readSources(sources: Sources, mayBeEmpty = false): Promise<Input> {
  const { filename = [], kustomize = [], namespace } = sources;
  const names = [...filename, ...kustomize].map(displayName).join(', ');
  if (!names) throw new UserError('Name the manifests with -f PATH or -k DIR.');
  const kinds = await loadDefinitions();
  const input = await withProgress((progress) =>
    readInput(filename, kinds, { kustomize, namespace, onFile: (name) => progress(`Reading ${name}…`) }),
  );
  if (input.manifests.length > 0 || (mayBeEmpty && !filename.includes('-'))) return input;
  const message = `Found no resource of astra-operator in ${names}.`;
  throw Object.assign(new InputError([{ source: names, message }]), { message });
}

/** Prints the mistakes on stdout too, where a program or a pull request expects a result there. Throws `error` again. */
export async function reportMistakes(error: unknown, format: keyof typeof VERDICT_FORMATS): Promise<never> {
  if (error instanceof InputError && format !== 'text') {
    const problems = error.mistakes.map((mistake) => ({ reason: 'Invalid', ...mistake }));
    await print(VERDICT_FORMATS[format]({ problems, warnings: [] }));
  }
  throw error;
}

/** All that can be said of manifests with no connection. */
export async function verdictOn(
  { manifests, secrets, configMaps, skipped }: Input,
  { namespace }: Sources,
): Promise<Verdict> {
  const { problems, warnings } = crossCheck(manifests, await loadDefinitions(), namespace ? undefined : 'default');
  return {
    valid: manifests.length,
    skipped: skipped + secrets.length + configMaps.length,
    problems,
    warnings: [...doubtfulValues(manifests), ...warnings],
  };
}
