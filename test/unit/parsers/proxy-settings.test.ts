import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isExempt, LONGEST_NO_PROXY, LONGEST_PROXY, parseProxy, proxyFor } from '../../../src/remote/proxy-settings.ts';
import { RemoteError } from '../../../src/remote/remote-error.ts';
import { parserRuns, textOf } from '../../support/seed.ts';

const exempt = (host, noProxy) => isExempt(new URL(`https://${host}`), noProxy);

test.each([
  ['10.1.2.3', '10.0.0.0/8', true],
  ['10.1.2.3', '10.9.9.9/8', true],
  ['11.1.2.3', '10.0.0.0/8', false],
  ['10.1.2.3', '10.0.0.0/33', false],
  ['10.1.2.3', '::/0', false],
  ['[::ffff:10.1.2.3]', '10.0.0.0/8', true],
  ['[::ffff:10.1.2.3]', '::/0', false],
  ['[fd00::1]', 'FD00::/8', true],
  ['[fd00::1]', '0.0.0.0/0', false],
  ['[fd00::1]', 'fd00:0::1', true],
  ['[fd00::1]:8443', '[fd00::1]:8443', true],
  ['[fd00::1]', '[fd00::1]:8443', false],
  ['10.1.2.3', '10.1.2.3:443', true],
  ['10.1.2.3', '2.3', false],
  ['astra.test', '0.0.0.0/0', false],
  ['astra.test', 'other.test, ASTRA.test', true],
  ['astra.test', 'other.test,*', true],
  ['astra.test', '.astra.test', true],
  ['eu.astra.test', '*.astra.test', true],
  ['eu.astra.test', 'astra.test:443', true],
  ['eu.astra.test', 'astra.test:80', false],
  ['notastra.test', 'astra.test', false],
  ['astra.test', 'astra.test/path', false],
  ['astra.test.', ',.,', false],
  ['bücher.test', 'bücher.test', true],
])('%s under NO_PROXY=%s is exempt: %s', (host, noProxy, expected) => {
  expect(exempt(host, noProxy)).toBe(expected);
});

test.each([
  [{ HTTPS_PROXY: 'a:1', HTTP_PROXY: 'b:1' }, 'http://a:1'],
  [{ HTTPS_PROXY: 'a:1', https_proxy: 'socks5h://b:1' }, 'socks5://b:1'],
  [{ HTTPS_PROXY: '', http_proxy: ' HTTPS://b:1/\n' }, 'https://b:1'],
  [{ HTTPS_PROXY: 'not a proxy', no_proxy: 'astra.test' }, undefined],
])('%j gives the proxy %s, and none for plain HTTP', (env, address) => {
  expect(proxyFor(new URL('https://astra.test'), env)?.address).toBe(address);
  expect(proxyFor(new URL('http://astra.test'), env)).toBeUndefined();
});

test.each([
  [32, 8, (groups) => groups.join('.'), (address) => address],
  [128, 16, (groups) => groups.map((it) => it.toString(16)).join(':'), (address) => `[${address}]`],
])('a CIDR of %i bits holds just the addresses with its prefix', (width, groupBits, join, asHost) => {
  const spell = (bits) => join(bits.match(new RegExp(`.{${groupBits}}`, 'g')).map((it) => Number.parseInt(it, 2)));
  // The first bit is set, which keeps clear of the IPv4 addresses within IPv6.
  const rest = fc.string({ unit: fc.constantFrom('0', '1'), minLength: width - 1, maxLength: width - 1 });
  const property = fc.property(rest, fc.nat(width), fc.integer({ min: 1, max: width }), (tail, prefix, flipped) => {
    const network = `1${tail}`;
    const address = Array.from(network, (bit, index) => (index === flipped ? 1 - Number(bit) : bit)).join('');
    expect(exempt(asHost(spell(address)), `${spell(network)}/${prefix}`)).toBe(flipped >= prefix);
  });
  fc.assert(property, parserRuns);
});

const PIECES = ['a', '1', '10.0.0.1', '::1', 'http', '://', 'ffff', '%41', '\ud800', ...':@#/?%[].*, \\\n'.split('')];

test('a password comes through, escaped or not, and is no part of the address', () => {
  const password = textOf(PIECES.filter((it) => it !== '\ud800'));
  const property = fc.property(fc.constantFrom('', 'http://'), password, fc.boolean(), (scheme, text, isEscaped) => {
    // Written plainly, these would be an escape and a scheme.
    const mustEscape = text.includes('%') || (!scheme && text.startsWith('//'));
    const written = isEscaped || mustEscape ? encodeURIComponent(text) : text;
    expect(parseProxy('HTTPS_PROXY', `${scheme}ada:${written}@proxy.test:3128`)).toEqual({
      address: 'http://proxy.test:3128',
      login: { username: 'ada', password: text },
    });
  });
  fc.assert(property, parserRuns);
});

test('any text is a proxy or a clear error, and neither shows what stands before an @', () => {
  const property = fc.property(textOf(PIECES, 5), textOf(PIECES, 5), textOf(PIECES, 5), (before, within, after) => {
    let shown;
    try {
      shown = parseProxy('HTTPS_PROXY', `${before}hunter2${within}@${after}`).address;
    } catch (error) {
      if (!(error instanceof RemoteError)) throw error;
      shown = error.message;
    }
    expect(shown).toMatch(/^(HTTPS_PROXY has|(https?|socks5):\/\/)/);
    expect(shown).not.toContain('hunter2');
  });
  fc.assert(property, parserRuns);
});

test('no other entry of NO_PROXY undoes one that fits, or exempts a host that it does not name', () => {
  const host = fc.constantFrom('astra.test', '192.0.2.1', '[2001:db8::1]');
  const property = fc.property(host, textOf(PIECES), (name, noise) => {
    expect(exempt(name, `${noise},${name}`)).toBe(true);
    expect(exempt(name, noise.replace(/\*|\/(?=\d)/g, '_'))).toBe(false);
  });
  fc.assert(property, parserRuns);
});

test.each(['a', '[', ':', '1.', '[]:', '::1/9,'])(
  'a run of %s is read up to the limit, and refused past it',
  (piece) => {
    const proxy = (length) => parseProxy('HTTPS_PROXY', '@proxy.test'.padStart(length, piece));
    expect(proxy(LONGEST_PROXY).address).toBe('http://proxy.test');
    expect(() => proxy(LONGEST_PROXY + 1)).toThrow('HTTPS_PROXY is longer than 4096 characters');
    expect(exempt('astra.test', ''.padEnd(LONGEST_NO_PROXY, piece))).toBe(false);
    expect(() => exempt('astra.test', ''.padEnd(LONGEST_NO_PROXY + 1, piece))).toThrow('NO_PROXY is longer than');
  },
);
