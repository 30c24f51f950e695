// Writes install.yaml and the packaged chart, both naming a published image: tsx scripts/release.ts IMAGE:VERSION FOLDER
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { version } from '../package.json';
import { pathOf } from '../test/control-plane/programs.ts';
import { CHART } from './generate/files.ts';

const NAME = 'astra-operator';

function writeInstallFile(scratch: string, repository: string, folder: string): void {
  cpSync('config', join(scratch, 'config'), { recursive: true });
  const overlay = { resources: ['config/base'], images: [{ name: NAME, newName: repository }] };
  writeFileSync(join(scratch, 'kustomization.yaml'), JSON.stringify(overlay));
  execFileSync(pathOf('kubectl'), ['kustomize', scratch, '--output', join(folder, 'install.yaml')]);
}

function writeChart(scratch: string, repository: string, folder: string): void {
  const chart = join(scratch, NAME);
  cpSync(CHART, chart, { recursive: true });
  // As text, so that the comments stay.
  const values = readFileSync(join(chart, 'values.yaml'), 'utf8');
  const line = /(?<=^image:\n(?: .*\n)*? {2}repository: ).*/m;
  if (!line.test(values)) throw new Error('values.yaml has no image.repository');
  writeFileSync(
    join(chart, 'values.yaml'),
    values.replace(line, () => JSON.stringify(repository)),
  );
  execFileSync(pathOf('helm'), ['package', chart, '--destination', folder]);
  // `npm pack` gives its own file the name that Helm chose.
  renameSync(join(folder, `${NAME}-${version}.tgz`), join(folder, `${NAME}-chart-${version}.tgz`));
}

const [image, folder] = process.argv.slice(2);
if (!folder || !image?.endsWith(`:${version}`)) {
  console.error(`error: give IMAGE:${version} and a folder. The image's tag must be the version in package.json.`);
  process.exit(1);
}

const repository = image.slice(0, image.lastIndexOf(':'));
const scratch = mkdtempSync(join(tmpdir(), 'astra-release-'));
try {
  mkdirSync(folder, { recursive: true });
  writeInstallFile(scratch, repository, folder);
  writeChart(scratch, repository, folder);
} finally {
  rmSync(scratch, { recursive: true });
}
