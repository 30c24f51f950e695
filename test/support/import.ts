import { expect } from 'vitest';
import { adopt } from '../../src/cli/adoption/manifests.ts';
import { parseDocuments } from '../../src/cli/input/yaml.ts';
import { yamlDocuments } from '../../src/cli/output/yaml.ts';

/** What `import --namespace identity` prints for these candidates, read back from its YAML. */
export function imported(found, options = {}) {
  const { manifests, remarks } = adopt(found, { namespace: 'identity', ...options });
  const documents = parseDocuments(yamlDocuments(manifests), 'import').map(({ value }) => value);
  return { documents, names: documents.map(({ metadata }) => metadata.name), remarks: remarks.join('\n') };
}

export async function expectAllReady(rig, documents) {
  for (const document of documents) {
    expect([document.metadata.name, await rig.ready(document)]).toMatchObject([expect.anything(), { status: 'True' }]);
  }
}
