import { expect, it } from 'vitest';
import { z } from 'zod';
import { toCrd } from '../../../src/schema/crd.ts';
import { WIDGET } from './support.ts';

function schemaOf(spec, status = z.object({})) {
  const crd = toCrd({ type: WIDGET, description: 'd', shortNames: [], categories: [], columns: [], spec, status });
  return crd.spec.versions[0].schema.openAPIV3Schema.properties;
}

const short = z.string().max(8);

it.each([
  ['an unbounded string', z.string(), 'field: bound the string'],
  ['an unbounded list', z.array(short), 'field: bound the list'],
  ['an unbounded item', z.array(z.string()).max(1), 'field[]: bound the string'],
  ['an unbounded map', z.record(short, short), 'field: bound the map'],
  ['a field with no description', z.strictObject({ inner: short }), 'field.inner: describe'],
  ['a union', z.union([short, z.int()]), 'field: a CRD cannot hold "anyOf"'],
  ['a value of any type', z.unknown(), 'field: give it a type'],
  ['a map of anything', z.record(short, z.unknown()), 'field: give it a type'],
  ['a lookahead', short.regex(/^(?!x)/), 'field: Go cannot compile'],
  ['an unknown format', short.startsWith('x'), 'field: Kubernetes does not know the format'],
  ['a misspelt extension', short.meta({ 'x-kubernetes-validation': [] }), 'field: a CRD cannot hold'],
])('refuses %s', (_, field, message) => {
  expect(() => schemaOf(z.strictObject({ field: field.describe('d') }))).toThrow(`Widget.spec.${message}`);
});

it('keeps the rules of an inner schema', () => {
  const rules = { 'x-kubernetes-validations': [{ rule: 'self != 2', message: 'm' }] };
  const { spec } = schemaOf(z.strictObject({ field: z.int().meta(rules).optional().describe('d').default(1) }));
  expect(spec.properties.field).toEqual({ type: 'integer', description: 'd', default: 1, ...rules });
});

it('asks for neither bounds nor descriptions in status', () => {
  const open = { 'x-kubernetes-preserve-unknown-fields': true };
  const status = z.object({ id: z.string(), facts: z.record(z.string(), z.unknown()).meta(open) });
  expect(schemaOf(z.object({}), status).status.properties).toEqual({
    id: { type: 'string' },
    facts: { type: 'object', ...open },
  });
});
