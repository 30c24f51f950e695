import * as z from 'zod';
import { duration, objectName } from '../schema/fields.ts';
import type { CommonSpec, Resource } from '../schema/resource.ts';
import { LIMIT } from '../schema/limits.ts';

export const secretFields = {
  secretName: objectName
    .optional()
    .describe('The Secret to write, in the same namespace. Default: the name of this resource.'),
  revision: z.int().min(0).default(1).describe('Change it to rotate now.'),
};

export const rotationField = z
  .strictObject({
    every: duration.optional().meta(LIMIT).describe('How often to rotate. Unset: only when revision changes.'),
    overlap: duration
      .optional()
      .describe('How long the old credential keeps working. Default: 1h, or every if shorter.'),
  })
  .optional()
  .describe('When to replace the credential.');

export const issuedFacts = {
  secretName: z.string().optional().describe('The Secret that holds the credential.'),
  issuedAt: z.iso.datetime().optional().describe('When the present credential was issued.'),
  rotatesAt: z.iso.datetime().optional().describe('When it will be replaced.'),
};

export interface IssuedSpec extends CommonSpec {
  secretName?: string;
  revision: number;
  rotation?: { every?: string; overlap?: string };
}

export type IssuedFacts = z.output<z.ZodObject<typeof issuedFacts>>;

export const secretNameOf = ({ spec, metadata }: Resource<IssuedSpec>): string => spec.secretName ?? metadata.name;
