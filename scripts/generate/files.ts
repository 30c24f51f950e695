import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { toYaml } from '../../src/schema/crd-yaml.ts';

/** Contents by path, from the root of the repository. */
export type Files = Record<string, string>;

export const CHART = 'helm/astra-operator';
export const NOTICE = 'Written by `npm run generate`. Do not edit.';

export function yamlFile(documents: unknown[], comments: string[] = []): string {
  const texts = documents.map(toYaml);
  return [NOTICE, ...comments].map((line) => `# ${line}\n`).join('') + texts.join('---\n');
}

export function write(files: Files): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
