import * as z from 'zod';
import type { Admin, ClusterState } from './state.ts';

/** Becomes the `error` member of a reply. */
export class ApiFault extends Error {
  constructor(
    readonly faultName: string,
    message: string,
  ) {
    super(message);
  }
}

export const invalid = (message: string) => new ApiFault('xInvalidParameter', message);

export interface Context {
  state: ClusterState;
  caller: Admin;
}

export interface Method {
  parameters: string[];
  /** Any one of these access levels permits it. Unset: every admin may call it. */
  access?: string[];
  /** The first API version that has it. */
  since: number;
  run(params: Record<string, unknown>, context: Context): object;
}

/** Defines methods that share a version and the access they need. */
export function methodsOf(common: Pick<Method, 'access' | 'since'>) {
  return <Shape extends z.ZodRawShape>(
    shape: Shape,
    run: (params: z.output<z.ZodObject<Shape>>, context: Context) => object | undefined,
  ): Method => {
    const schema = z.object(shape);
    return {
      ...common,
      parameters: Object.keys(shape),
      run(params, context) {
        const parsed = schema.safeParse(params);
        if (parsed.success) return run(parsed.data, context) ?? {};
        const name = String(parsed.error.issues[0]?.path[0]);
        if (params[name] === undefined) throw new ApiFault('xMissingParameter', `Missing parameter ${name}`);
        throw invalid(`Invalid parameter ${name}`);
      },
    };
  };
}
