import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bundledPackages, notices, sbom } from '../../../scripts/bill-of-materials.js';
import { scratch } from '../cli/scratch.ts';
import { read } from './manual.ts';

const metafileOf = (bytesByPath: Record<string, number>) => {
  const inputs = Object.entries(bytesByPath).map(([path, bytesInOutput]) => [path, { bytesInOutput }]);
  return { outputs: { 'cli.js': { inputs: Object.fromEntries(inputs) } } };
};

const installed = (folder: string, name: string, version: string, files: object = { LICENSE: `Terms of ${name}` }) =>
  Object.fromEntries(
    Object.entries({ 'package.json': JSON.stringify({ name, version, license: 'MIT' }), ...files }).map(
      ([file, text]) => [`node_modules/${folder}/${file}`, text],
    ),
  );

test('lists each version of what the bundle holds once, and nothing that was shaken out', () => {
  const root = scratch({
    'package.json': read('package.json'),
    ...installed('@scope/a', '@scope/a', '1.0.0', { 'LICENSE.md': 'Terms', NOTICE: 'Credit' }),
    ...installed('@scope/a/node_modules/b', 'b', '1.0.0'),
    ...installed('b', 'b', '2.0.0', { 'README.md': '# b\nUsage\n## License\nIn the README\n## Other\nMore' }),
    ...installed('b/node_modules/b', 'b', '1.0.0'),
    ...installed('unused', 'unused', '1.0.0'),
  });
  const metafile = metafileOf({
    'src/main.ts': 1,
    'node_modules/b/index.js': 1,
    'node_modules/b/node_modules/b/index.js': 1,
    'node_modules/@scope/a/lib/index.js': 1,
    'node_modules/@scope/a/node_modules/b/index.js': 1,
    'node_modules/unused/index.js': 0,
  });
  const packages = bundledPackages(root, metafile);
  expect(JSON.parse(sbom(root, packages)).components.map(({ purl }) => purl)).toEqual([
    'pkg:npm/%40scope/a@1.0.0',
    'pkg:npm/b@1.0.0',
    'pkg:npm/b@2.0.0',
  ]);
  expect(notices(packages)).toContain('@scope/a 1.0.0 (MIT)\n\nTerms\n\nCredit\n');
  expect(notices(packages)).toMatch(/b 2.0.0 \(MIT\)\n\n## License\nIn the README\n$/);
});

test('a package without the text of its licence fails the build', () => {
  const root = scratch(installed('bare', 'bare', '1.0.0', {}));
  expect(() => bundledPackages(root, metafileOf({ 'node_modules/bare/index.js': 1 }))).toThrow(
    'bare 1.0.0 cannot be bundled',
  );
});

test('the package holds an SBOM and notices of the real bundle, at the locked versions', () => {
  const root = scratch({ 'package.json': read('package.json').replace('"prepare"', '"unused"') });
  execFileSync(process.execPath, ['scripts/build.js', join(root, 'dist')]);
  const listed = JSON.parse(read(join(root, 'dist/sbom.cdx.json'))).components.map((it) => `${it.name} ${it.version}`);
  const locked = Object.entries(JSON.parse(read('package-lock.json')).packages).map(
    ([path, { version }]) => `${path.split('node_modules/').at(-1)} ${version}`,
  );
  expect(locked).toEqual(expect.arrayContaining(listed));
  const names = listed.map((it) => it.split(' ')[0]);
  // The last is there only because pino needs it.
  expect(names).toEqual(expect.arrayContaining(['zod', 'undici', 'pino', 'sonic-boom']));
  expect(names).not.toContain('vitest');
  const text = read(join(root, 'dist/THIRD-PARTY-NOTICES.txt'));
  expect(listed.filter((it) => !text.includes(`\n${it} (`))).toEqual([]);

  const [{ files }] = JSON.parse(execFileSync('npm', ['pack', '--dry-run', '--json'], { cwd: root, encoding: 'utf8' }));
  expect(files.map(({ path }) => path)).toEqual(
    expect.arrayContaining(['dist/sbom.cdx.json', 'dist/THIRD-PARTY-NOTICES.txt']),
  );
});
