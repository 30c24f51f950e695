import { BlockList, isIP } from 'node:net';
import type { Condition } from './model.ts';
import { isLike, substitute, type Variables } from './pattern.ts';

/** Whether any of the wanted values fits. */
type Test = (actual: string, wanted: string[], variables: Variables) => boolean;

const anyOf =
  (fits: (actual: string, wanted: string, variables: Variables) => boolean): Test =>
  (actual, wanted, variables) =>
    wanted.some((value) => fits(actual, value, variables));

export interface Operator {
  takes: 'text' | 'number' | 'boolean' | 'address';
  test: Test;
  /** Holds when no value passes the test, and when the key is absent. */
  negated?: boolean;
}

export const isNumber = (text: string): boolean => /^-?\d+(\.\d+)?$/.test(text);
export const isAddress = (text: string): boolean => isIP(text) !== 0 && !text.includes('%');
const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** An address or a CIDR range. */
export function parseRange(text: string): { address: string; bits: number } | undefined {
  const [, address = '', length] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const longest = isIP(address) === 6 ? 128 : 32;
  const bits = Number(length ?? longest);
  return isAddress(address) && bits <= longest ? { address, bits } : undefined;
}

/** By a condition's values. Building one takes far longer than asking it. */
const subnetLists = new WeakMap<string[], BlockList>();

function subnetsOf(values: string[]): BlockList {
  const subnets = new BlockList();
  for (const range of values.map(parseRange)) {
    if (range) subnets.addSubnet(range.address, range.bits, familyOf(range.address));
  }
  subnetLists.set(values, subnets);
  return subnets;
}

const equals = anyOf((actual, wanted, variables) => actual === substitute(wanted, variables));
const equalsIgnoringCase = anyOf(
  (actual, wanted, variables) => actual.toLowerCase() === substitute(wanted, variables)?.toLowerCase(),
);
const inRange: Test = (actual, wanted) =>
  isAddress(actual) && (subnetLists.get(wanted) ?? subnetsOf(wanted)).check(actual, familyOf(actual));

/** Times ten to the power of `places`, so that no digit is rounded away. */
function scaled(text: string, places: number): bigint {
  const [whole = '', fraction = ''] = text.split('.');
  return BigInt(whole + fraction.padEnd(places, '0'));
}

const numeric = (compare: (actual: bigint, wanted: bigint) => boolean): Operator => ({
  takes: 'number',
  test: anyOf((actual, wanted) => {
    const places = Math.max(...[actual, wanted].map((text) => text.split('.')[1]?.length ?? 0));
    return isNumber(actual) && isNumber(wanted) && compare(scaled(actual, places), scaled(wanted, places));
  }),
});

export const OPERATORS = new Map<string, Operator>([
  ['StringEquals', { takes: 'text', test: equals }],
  ['StringNotEquals', { takes: 'text', test: equals, negated: true }],
  ['StringEqualsIgnoreCase', { takes: 'text', test: equalsIgnoringCase }],
  ['StringNotEqualsIgnoreCase', { takes: 'text', test: equalsIgnoringCase, negated: true }],
  ['StringLike', { takes: 'text', test: anyOf(isLike) }],
  ['StringNotLike', { takes: 'text', test: anyOf(isLike), negated: true }],
  ['NumericEquals', numeric((actual, wanted) => actual === wanted)],
  ['NumericNotEquals', { ...numeric((actual, wanted) => actual === wanted), negated: true }],
  ['NumericGreaterThan', numeric((actual, wanted) => actual > wanted)],
  ['NumericGreaterThanEquals', numeric((actual, wanted) => actual >= wanted)],
  ['NumericLessThan', numeric((actual, wanted) => actual < wanted)],
  ['NumericLessThanEquals', numeric((actual, wanted) => actual <= wanted)],
  ['Bool', { takes: 'boolean', test: equalsIgnoringCase }],
  ['IpAddress', { takes: 'address', test: inRange }],
  ['NotIpAddress', { takes: 'address', test: inRange, negated: true }],
  // Reached only when the key is present.
  ['Null', { takes: 'boolean', test: (_actual, wanted) => wanted.includes('false') }],
]);

export const hasIfExists = (name: string): boolean => name.endsWith('IfExists');

export const findOperator = (name: string): Operator | undefined =>
  name === 'NullIfExists' ? undefined : OPERATORS.get(name.replace(/IfExists$/, ''));

export function holds({ operator: name, key, values }: Condition, context: Variables): boolean {
  const operator = findOperator(name);
  if (!operator) throw new Error(`${name} is not a condition operator`);
  const negated = operator.negated ?? false;
  const actual = context.get(key);
  if (actual === undefined) return name === 'Null' ? values.includes('true') : negated || hasIfExists(name);
  return operator.test(actual, values, context) !== negated;
}
