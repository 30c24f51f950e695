import { spawnSync } from 'node:child_process';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { InputError } from '../../../src/cli/input/mistakes.ts';
import { renderKustomization } from '../../../src/cli/input/render.ts';
import { parseDocuments } from '../../../src/cli/input/yaml.ts';
import { readSources } from '../../../src/cli/plan-input.ts';
import { pathOf } from '../../control-plane/programs.ts';
import { scratch } from '../../unit/cli/scratch.ts';
import { yamlText } from './yaml-texts.ts';

const DOCUMENTS = Number(process.env.YAML_DOCUMENTS ?? 1000);
/** What kubectl reads and we refuse on purpose. */
const DELIBERATE =
  /is ambiguous|key must be text|duplicated mapping key|has more digits|key that is read as a number|takes the colon/;

/** By name. With a file for each text, kubectl goes on past those that it refuses. */
function readByKubectl(texts: string[]) {
  const folder = scratch(Object.fromEntries(texts.map((text, index) => [`${index}.yaml`, text])));
  const args = ['label', '--local', '--filename', folder, '--output', 'json', 'unused-'];
  const { stdout, error } = spawnSync(pathOf('kubectl'), args, { encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (error) throw error;
  const objects = stdout.match(/^\{$.*?^\}$/gms).map((text) => JSON.parse(text));
  return new Map(objects.map((object) => [object.metadata.name, object]));
}

function readByUs(text: string) {
  try {
    return { value: parseDocuments(text, 'generated')[0].value.value };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { refusal: error.message };
  }
}

const canonical = (value) =>
  JSON.stringify(value ?? null, (_, it) =>
    it?.constructor === Object
      ? Object.keys(it)
          .sort()
          .map((key) => `${key}: ${canonical(it[key])}`)
          .join() + '}'
      : it,
  );

test('generated YAML is read as kubectl reads it, or refused for a stated reason', () => {
  const texts = fc
    .sample(yamlText, DOCUMENTS)
    .map(
      (text, index) =>
        `${index % 2 ? '---\n' : ''}apiVersion: example.com/v1\nkind: Sample\nmetadata: {name: n${index}}\n${text}`,
    );
  const theirs = readByKubectl(texts);
  const results = texts.map((text, index) => ({ text, ours: readByUs(text), theirs: theirs.get(`n${index}`) }));
  const differing = results.filter(({ ours, theirs }) =>
    ours.refusal
      ? theirs && !DELIBERATE.test(ours.refusal)
      : !theirs || canonical(ours.value) !== canonical(theirs.value),
  );
  expect(differing.sort((a, b) => a.text.length - b.text.length).slice(0, 5)).toEqual([]);
  expect(results.filter(({ ours }) => !ours.refusal).length).toBeGreaterThan(DOCUMENTS / 2);
});

const BINDING = `apiVersion: identity.astra-operator.io/v1alpha1
kind: AstraRoleBinding
metadata: {name: ada}
spec: {userRef: {name: ada}, role: viewer}`;

const overlay = (role) =>
  scratch({
    'ada.yaml': BINDING,
    'kustomization.yaml': `namespace: identity
resources: [ada.yaml]
patches:
  - target: {name: ada}
    patch: '[{"op": "replace", "path": "/spec/role", "value": "${role}"}]'`,
  });

test('-k reads what a kustomization renders to', async () => {
  vi.stubEnv('PATH', `${dirname(pathOf('kubectl'))}:${process.env.PATH}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const { manifests } = await readSources({ kustomize: [overlay('owner')] });
  expect(manifests).toMatchObject([{ manifest: { metadata: { namespace: 'identity' }, spec: { role: 'owner' } } }]);

  await expect(readSources({ kustomize: [overlay('root')] })).rejects.toThrow(
    /spec.role.*AstraRoleBinding identity\/ada/,
  );
  const broken = scratch({ 'kustomization.yaml': 'resources: [gone.yaml]' });
  await expect(readSources({ kustomize: [broken] })).rejects.toThrow(/failed: .*gone.yaml/);
  await expect(readSources({ kustomize: [scratch()] })).rejects.toThrow('is not a folder with a kustomization.yaml');
  await expect(renderKustomization(broken, { PATH: scratch() })).rejects.toThrow('neither kustomize nor kubectl');
});
