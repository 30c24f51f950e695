import { z } from 'zod';
import { toCrd } from '../../../src/schema/crd.ts';
import { crdToYaml } from '../../../src/schema/crd-yaml.ts';
import { startControlPlane } from '../../control-plane/index.ts';
import { WIDGET } from '../../unit/kube/support.ts';

const rule = (rule, message) => ({ 'x-kubernetes-validations': [{ rule, message }] });

const spec = z
  .strictObject({
    size: z.int().min(0).optional().describe('How big it is.'),
    colour: z.string().max(8).meta(rule('self == oldSelf', 'colour is immutable')).optional().describe('Its colour.'),
    power: z.enum(['on', 'off']).optional().describe('Whether it runs.'),
    tags: z.record(z.string(), z.string().max(8)).meta({ maxProperties: 2 }).optional().describe('Free tags.'),
    parts: z.array(z.string().max(8)).max(4).optional().describe('What it is made of.'),
    until: z.iso.datetime({ offset: true }).optional().describe('When it ends.'),
    extra: z.unknown().meta({ 'x-kubernetes-preserve-unknown-fields': true }).optional().describe('Anything.'),
    owner: z
      .strictObject({ name: z.string().max(8).default('default').describe('Its name.') })
      .prefault({})
      .describe('Who has it.'),
  })
  .meta(rule('!has(self.size) || !has(self.parts)', 'write size or parts, not both'));

export async function startWithWidgets() {
  const plane = await startControlPlane({ crds: false });
  const crd = toCrd({
    type: WIDGET,
    description: 'A kind for tests.',
    shortNames: ['wd'],
    categories: ['toys'],
    spec,
    status: z.object({ observedGeneration: z.int().optional(), id: z.string().optional() }),
    columns: [{ name: 'Size', type: 'integer', jsonPath: '.spec.size' }],
  });
  await plane.installCrds(['-'], crdToYaml(crd));
  return plane;
}
