import { expect, test } from 'vitest';
import { z } from 'zod';
import { nameReferences } from '../../../scripts/generate/components.ts';
import { selectableFieldsOf } from '../../../src/schema/crd.ts';
import { define, GROUP } from '../../../src/schema/definition.ts';
import { reference } from '../../../src/schema/fields.ts';

const widget = (fields: object) =>
  define({
    kind: 'Widget',
    plural: 'widgets',
    category: 'test',
    shortNames: [],
    description: 'd',
    spec: z.strictObject(fields),
    facts: {},
    columns: [],
  });

test('a new reference is followed by kustomize, and can be selected by unless it is in a list', () => {
  const definition = widget({
    parentRef: reference('Widget').describe('d'),
    peerRefs: z.array(reference('Widget')).max(2).describe('d'),
  });
  expect(nameReferences([definition])).toMatchObject([
    { group: GROUP, kind: 'Widget', fieldSpecs: [{ path: 'spec/parentRef/name' }, { path: 'spec/peerRefs/name' }] },
  ]);
  expect(selectableFieldsOf(definition)).toEqual([{ jsonPath: '.spec.parentRef.name' }]);
});

test('a reference to an unknown kind stops the generator', () => {
  expect(() => nameReferences([widget({ partRef: reference('Gadget').describe('d') })])).toThrow(
    'Widget.spec.partRef.name: describe it as',
  );
});
