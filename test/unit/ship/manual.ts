import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const FENCE = /^( *)```(\w*).*\n([\s\S]*?)^\1```$/gm;

/** The paths of the files below a folder that have this ending. */
export const filesIn = (folder: string, ending: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(ending))
    .map((file) => join(folder, file))
    .sort();

export const read = (path: string) => readFileSync(path, 'utf8');

export const PAGES = [
  ...['README.md', 'CONTRIBUTING.md', 'SECURITY.md'].filter((path) => existsSync(path)),
  ...filesIn('docs', '.md'),
];

export const withoutCode = (markdown: string) => markdown.replace(FENCE, '');

/** Every fenced YAML block of the manual. */
export const YAML_BLOCKS = PAGES.flatMap((page) => {
  const markdown = read(page);
  return [...markdown.matchAll(FENCE)]
    .filter(([, , language]) => /^ya?ml$/.test(language))
    .map(({ 1: indent, 3: body, index }) => ({
      where: `${page}:${markdown.slice(0, index).split('\n').length}`,
      text: body.replace(new RegExp(`^${indent}`, 'gm'), ''),
    }));
});
