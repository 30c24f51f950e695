import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IP_ADDRESS_PATTERN, ipAddress } from '../../../src/systems/storagegrid/schemas/ip-address.ts';

const pattern = new RegExp(IP_ADDRESS_PATTERN);
const joined = (separator, parts, maxLength) =>
  fc.array(fc.constantFrom(...parts), { maxLength, size: 'max' }).map((it) => it.join(separator));

const nearIPv4 = joined('.', ['0', '9', '01', '99', '199', '249', '255', '256', ''], 5);
const nearIPv6 = joined(':', ['0', 'a', 'FfFf', '12', '', '', '12345', 'g', '10.0.0.1', '1%eth0'], 9);

test("the CRD's pattern takes the addresses that the offline check takes, and no others", () => {
  const agree = (text) => {
    expect(pattern.test(text)).toBe(ipAddress.safeParse(text).success);
  };
  fc.assert(fc.property(fc.oneof(fc.ipV4(), fc.ipV6(), nearIPv4, nearIPv6), agree), { numRuns: 4000 });
});
