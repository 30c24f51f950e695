import type * as z from 'zod';
import { blankLimitsIn, NO_VALUE } from '../../schema/limits.ts';
import { isMapping } from './builder.ts';
import type { Mistake } from './mistakes.ts';
import { type Document, problemAt } from './yaml.ts';

/** Finds a limit whose entries were all removed or commented out. */
export const blankLimits = (document: Document, spec: z.ZodType): Mistake[] =>
  blankLimitsIn(spec, isMapping(document.value) ? document.value.spec : undefined).map((path) =>
    problemAt(document, ['spec', ...path], NO_VALUE),
  );
