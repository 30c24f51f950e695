import { type Policy, statementName } from './model.ts';
import { parsePrincipal } from './principal.ts';

export interface Exposure {
  /** The field of the spec that consents to it. */
  consent: 'allowPublic' | 'allowForeign';
  message: string;
}

/** Grants that reach beyond `account`. Conditions and Deny statements may narrow one, but never excuse it. */
export function exposures({ statements }: Policy, account: string): Exposure[] {
  return statements.flatMap((statement, index): Exposure[] => {
    const { effect, principals } = statement;
    if (effect === 'Deny' || !principals) return [];
    const grants = `${statementName(statement, index)} grants access to`;
    const everyone = principals.values.includes('*') !== principals.negated;
    const others = new Set(principals.negated ? [] : principals.values.map((text) => parsePrincipal(text)?.account));
    const foreign = [...others].filter((other) => other !== undefined && other !== account);
    return [
      ...(everyone ? [{ consent: 'allowPublic' as const, message: `${grants} everyone, anonymous callers too` }] : []),
      ...foreign.map((other) => ({ consent: 'allowForeign' as const, message: `${grants} the account ${other}` })),
    ];
  });
}
