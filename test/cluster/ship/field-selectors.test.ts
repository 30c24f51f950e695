import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SYSTEM_NAMES } from '../../../src/cli/systems.ts';
import { GROUP } from '../../../src/schema/definition.ts';
import { scratch } from '../../unit/cli/scratch.ts';
import { useCluster } from '../support/cluster.ts';
import { listOf, release, render } from './chart.ts';

const cluster = useCluster({ crds: false, operator: false });
const kubectl = (args: string[], stdin?: string) => cluster.plane.kubectl(args, stdin);
const canSelect = async () => Number.parseInt(JSON.parse(await kubectl(['get', '--raw', '/version'])).minor) >= 31;

const resource = (kind: string, name: string, spec: object) => ({
  apiVersion: `${GROUP}/v1alpha1`,
  kind,
  metadata: { name },
  spec,
});

test('the chart installs on any release, and selects by email, role and reference from 1.31', async () => {
  await release(cluster.plane, { systems: SYSTEM_NAMES });
  const resources = [
    resource('AstraUser', 'ada', { email: 'ada@example.com' }),
    resource('AstraUser', 'bob', { email: 'bob@example.com', accountRef: { name: 'other' } }),
    resource('AstraRoleBinding', 'ada', { userRef: { name: 'ada' }, role: 'admin' }),
    resource('AstraRoleBinding', 'sre', { groupRef: { name: 'sre' }, role: 'viewer' }),
  ];
  await kubectl(['create', '-f', '-'], listOf(resources));
  const selections = Promise.all(
    [
      ['auser', 'spec.email=ada@example.com'],
      ['auser', 'spec.accountRef.name=other'],
      ['arb', 'spec.role=viewer'],
      ['arb', 'spec.userRef.name=ada'],
      ['arb', 'spec.groupRef.name=sre'],
    ].map(([kind, selector]) => kubectl(['get', kind, '--field-selector', selector, '-o=jsonpath={..metadata.name}'])),
  );
  const selected = await selections.catch(String);
  const refusal = expect.stringContaining('field label not supported');
  expect(selected).toEqual((await canSelect()) ? ['ada', 'bob', 'sre', 'ada', 'sre'] : refusal);
});

test('what is rendered with no cluster leaves the selectors to a component, which 1.29 refuses', async () => {
  expect(JSON.stringify(await render())).not.toContain('selectableFields');
  const overlay = { resources: ['config/base'], components: ['config/field-selectors'] };
  const folder = scratch({ 'kustomization.yaml': JSON.stringify(overlay) });
  cpSync('config', join(folder, 'config'), { recursive: true });
  const apply = (path: string) => kubectl(['apply', '--server-side', '--force-conflicts', '-k', path]);
  const selectable = () => kubectl(['get', 'crd', `astrausers.${GROUP}`, '-o=jsonpath={..selectableFields}']);

  await apply('config/base');
  expect(await selectable()).toBe('');
  const outcome = await apply(folder).then(selectable, String);
  expect(outcome).toMatch((await canSelect()) ? /^\[.*\.spec\.email/ : /selectableFields: field not declared/);
});
