// `npm run generate`: every file that follows from the schemas, the list of systems and the chart.
import { readFileSync, rmSync } from 'node:fs';
import { loadSystem, SYSTEM_NAMES } from '../src/cli/systems.ts';
import { argoHealth } from './generate/argocd.ts';
import { components } from './generate/components.ts';
import { chartRegistry, crds } from './generate/crds.ts';
import { dashboard } from './generate/dashboard.ts';
import { CHART, write } from './generate/files.ts';
import { hasHelm, kustomizeBase, NO_HELM } from './generate/kustomize.ts';
import { metricsReference } from './generate/metrics.ts';
import { reference } from './generate/reference.ts';
import { chartValues } from './generate/values.ts';

const systems = await Promise.all(SYSTEM_NAMES.map(loadSystem));
const files = {
  ...crds(systems),
  ...chartRegistry(systems),
  ...chartValues(readFileSync(`${CHART}/values.yaml`, 'utf8'), SYSTEM_NAMES),
  ...components(systems),
  ...dashboard(),
  ...argoHealth(systems),
  ...reference(systems),
  ...metricsReference(systems),
};
for (const folder of ['crds', `${CHART}/generated`, 'docs/reference']) rmSync(folder, { recursive: true, force: true });
write(files);

// Last, since it renders the chart that was just written.
if (hasHelm()) write(kustomizeBase());
else {
  console.error(NO_HELM);
  process.exitCode = 1;
}
