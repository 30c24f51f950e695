import * as z from 'zod';
import { withRules } from '../../../schema/fields.ts';
import { isAddress } from '../policy/operators.ts';

const OCTET = '(25[0-5]|(2[0-4]|1[0-9]|[1-9])?[0-9])';
const IPV4 = `(${OCTET}[.]){3}${OCTET}`;
const HEX = '[0-9a-fA-F]{1,4}';

const upTo = (groups: number) => (groups === 0 ? '' : `((${HEX}:){0,${groups - 1}}${HEX})?`);

// The grammar of RFC 3986, section 3.2.2.
const FIRST_96_BITS = [
  `(${HEX}:){6}`,
  ...[0, 1, 2, 3, 4, 5].map((before) => `${upTo(before)}::(${HEX}:){${5 - before}}`),
];
const IPV6 = `(${FIRST_96_BITS.join('|')})(${HEX}:${HEX}|${IPV4})|${upTo(6)}::${HEX}|${upTo(7)}::`;

export const IP_ADDRESS_PATTERN = `^(${IPV4}|${IPV6})$`;

/** By a pattern, since Kubernetes 1.29 refuses a CRD that calls CEL's `isIP`. */
export const ipAddress = withRules(z.string().max(45), {
  cel: `self.matches('${IP_ADDRESS_PATTERN}')`,
  holds: isAddress,
  message: 'write one IP address',
});
