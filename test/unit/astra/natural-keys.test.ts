import { expect, test } from 'vitest';
import { dnKey, emailKey } from '../../../src/systems/astra/api/natural-keys.ts';

test.each([
  ['CN=SREs,OU=Groups,DC=example', 'cn=sres, ou = groups ,  dc=EXAMPLE'],
  ['CN=Doe\\, Jo,DC=example', 'CN=Doe\\2C Jo,DC=example'],
  ['CN=Doe\\, Jo,DC=example', 'CN="Doe, Jo",DC=example'],
  ['CN=Équipe,DC=example', 'CN=\\C3\\89quipe,DC=example'],
  ['CN=Équipe,DC=example', 'CN=e\u0301quipe,DC=example'],
  ['CN=a+OU=b,DC=example', 'OU=b+CN=a,DC=example'],
])('%s is %s', (one, other) => {
  expect(dnKey(one)).toBe(dnKey(other));
});

test.each([
  ['CN=Équipe,DC=example', 'CN=Equipe,DC=example'],
  ['CN=a\\,OU=b,DC=example', 'CN=a,OU=b,DC=example'],
  ['CN=a+OU=b,DC=example', 'CN=a,OU=b,DC=example'],
  ['CN=a\\+OU=b,DC=example', 'CN=a+OU=b,DC=example'],
  ['CN=a b,DC=example', 'CN=ab,DC=example'],
  ['CN=a,OU=b', 'OU=b,CN=a'],
  ['CN=a,nonsense', 'CN=a,other nonsense'],
])('%s is not %s', (one, other) => {
  expect(dnKey(one)).not.toBe(dnKey(other));
});

test('emails are equal without case, but not without accents', () => {
  expect(emailKey('ÉVA@Example.com')).toBe(emailKey('e\u0301va@example.com'));
  expect(emailKey('éva@example.com')).not.toBe(emailKey('eva@example.com'));
});
