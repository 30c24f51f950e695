import * as z from 'zod';
import type { Column } from '../../../schema/definition.ts';
import { commonFields, withRules } from '../../../schema/fields.ts';
import { ROLES } from '../api/model.ts';

export const CATEGORY = 'astra';

export const common = commonFields('AstraAccount');

export const role = z.enum(ROLES);

export const email = z
  .string()
  .max(254)
  .regex(/^[^@\s]+@[^@\s]+$/, 'write an email address, such as ada@example.com');

export const clusterName = z.string().min(1).max(253);

const RESERVED = ['astra-operator.io/', 'astra.netapp.io/labels/read-only/'];

export const isReservedLabel = (name: string): boolean => RESERVED.some((prefix) => name.startsWith(prefix));

export const labels = withRules(z.record(z.string(), z.string().max(256)).meta({ maxProperties: 32 }), {
  cel: `self.all(name, name != '' && ${RESERVED.map((prefix) => `!name.startsWith('${prefix}')`).join(' && ')})`,
  holds: (value) => Object.keys(value).every((name) => name !== '' && !isReservedLabel(name)),
  message: `write label names that do not start with ${RESERVED.join(' or ')}`,
})
  .optional()
  .describe('Labels in Astra. Those that others set stay; one that is dropped from here goes.');

export const managedLabels = z.array(z.string()).optional().describe('The names of the labels that the spec has set.');

export const observedAs = z
  .array(z.string())
  .optional()
  .describe(
    'With managementPolicy: Observe, the email or DN that led to the object. It is followed until the spec names another.',
  );

export const managedAs = z
  .array(z.string())
  .optional()
  .describe('The email or DN that the spec and the object last agreed on. A change to Observe follows that object.');

export const principalFact = z.string().optional().describe('The kind and name of the resource that it was made for.');

export const undeclaredColumn: Column = {
  name: 'Undeclared',
  type: 'string',
  jsonPath: '.status.conditions[?(@.type=="UndeclaredBinding")].status',
};
