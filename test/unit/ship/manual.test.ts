import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { load } from 'js-yaml';
import { version } from '../../../package.json';
import { CHART } from '../../../scripts/generate/files.ts';
import { PAGES, read, withoutCode } from './manual.ts';

/** As GitHub makes them. */
const anchorsOf = (page: string) =>
  [...withoutCode(read(page)).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

function resolves(page: string, link: string) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), decodeURIComponent(path)) : page;
  return existsSync(target) && (!anchor || !target.endsWith('.md') || anchorsOf(target).includes(anchor));
}

test.for(PAGES)('every relative link in %s resolves', (page) => {
  const text = withoutCode(read(page)).replace(/`[^`\n]*`/g, '');
  const links = [...text.matchAll(/\]\((?![a-z]+:)([^)\s]+)[^)]*\)/g)].map(([, link]) => link);
  expect(links.filter((link) => !resolves(page, link))).toEqual([]);
});

test('a missing file and a missing heading both count as broken', () => {
  const links = ['install.md#values', 'instal.md', 'install.md#value', '#probes', '#values'];
  expect(links.filter((link) => resolves('docs/monitoring.md', link))).toEqual(['install.md#values', '#probes']);
});

test("the chart and the image's tag in the manual have the package's version", () => {
  expect(load(read(`${CHART}/Chart.yaml`))).toMatchObject({ version, appVersion: version });
  const tags = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\/astra-operator:(\d[\d.]*\d)/g)].map(([, tag]) => tag),
  );
  expect(new Set(tags)).toEqual(new Set([version]));
});
