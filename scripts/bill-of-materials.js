// What the bundle holds of other projects. No scanner can see into a bundle, so the build says it in two files.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const LEGAL_FILE = /^(licen[cs]e|copying|notice)([-.].*)?$/i;
const README_SECTION = /^#+ licen[cs]e\s[\s\S]*?(?=^#|$(?![\s\S]))/im;

const read = (...path) => readFileSync(join(...path), 'utf8');
const manifestIn = (folder) => JSON.parse(read(folder, 'package.json'));
const purlOf = ({ name, version }) => `pkg:npm/${name.replace('@', '%40')}@${encodeURIComponent(version)}`;

/** A package with no licence file may have the text in its README. */
function legalTextIn(folder) {
  const files = readdirSync(folder, { withFileTypes: true }).filter((it) => it.isFile() && LEGAL_FILE.test(it.name));
  const texts = files
    .map(({ name }) => name)
    .sort()
    .map((name) => read(folder, name).trim());
  if (texts.length > 0 || !existsSync(join(folder, 'README.md'))) return texts.join('\n\n');
  return README_SECTION.exec(read(folder, 'README.md'))?.[0].trim();
}

function describePackage(folder) {
  const manifest = manifestIn(folder);
  const { name, version, license = manifest.licenses?.map(({ type }) => type).join(' OR ') } = manifest;
  const text = legalTextIn(folder);
  if (!license || !text)
    throw new Error(`${name} ${version} cannot be bundled: ${folder} states no licence, or lacks its text`);
  return { name, version, license: license.type ?? license, text };
}

/** The packages of which esbuild kept at least one byte, each version once. */
export function bundledPackages(root, metafile) {
  const folders = Object.values(metafile.outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .flatMap(([path, { bytesInOutput }]) => (bytesInOutput > 0 && PACKAGE_FOLDER.exec(path)?.[0]) || []);
  const packages = [...new Set(folders)].map((folder) => describePackage(join(root, folder)));
  const byPurl = new Map(packages.map((it) => [purlOf(it), it]));
  return [...byPurl.keys()].sort().map((purl) => byPurl.get(purl));
}

const component = (type, { name, version, license }) => ({
  type,
  'bom-ref': purlOf({ name, version }),
  name,
  version,
  purl: purlOf({ name, version }),
  licenses: [{ expression: license }],
});

/** CycloneDX, with no time and no serial number, so that the same source gives the same bytes. */
export function sbom(root, packages) {
  const product = component('application', manifestIn(root));
  const components = packages.map((it) => component('library', it));
  const document = {
    bomFormat: 'CycloneDX',
    specVersion: '1.5',
    version: 1,
    metadata: { component: product },
    components,
    dependencies: [{ ref: product.purl, dependsOn: components.map(({ purl }) => purl) }],
  };
  return `${JSON.stringify(document, undefined, 2)}\n`;
}

export const notices = (packages) =>
  [
    'astra-operator holds code from these packages, under these terms.\n',
    ...packages.map(({ name, version, license, text }) => `${name} ${version} (${license})\n\n${text}\n`),
  ].join(`\n${'='.repeat(80)}\n`);
