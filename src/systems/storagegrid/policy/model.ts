import { ExactNumber } from '../../../remote/exact-json.ts';

/** The values of an element such as `Action`, or of its opposite, `NotAction`. */
export interface Selection {
  negated: boolean;
  values: string[];
}

export interface Condition {
  operator: string;
  key: string;
  values: string[];
}

export interface Statement {
  sid?: string;
  effect: 'Allow' | 'Deny';
  /** Unset in a group policy, which speaks of the group's members. */
  principals?: Selection;
  actions: Selection;
  resources: Selection;
  conditions: Condition[];
}

export interface Policy {
  version?: string;
  id?: string;
  statements: Statement[];
}

/** What a policy is attached to: a bucket's name, or a group's unique name such as `group/ops`. */
export interface Target {
  type: 'bucket' | 'group';
  name: string;
}

/** Text from a policy, made short and plain enough for a message. */
export const quote = (text: string): string => JSON.stringify(text.length > 120 ? `${text.slice(0, 120)}…` : text);

export const statementName = ({ sid }: Pick<Statement, 'sid'>, index: number): string =>
  `Statement[${index}]${sid ? ` (${quote(sid)})` : ''}`;

export const targetName = ({ type, name }: Target): string => (type === 'bucket' ? `bucket ${name}` : name);

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
