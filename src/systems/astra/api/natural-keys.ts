import { isUtf8 } from 'node:buffer';

/** Emails are equal without regard to case. Accents count. */
export const emailKey = (email: string): string => email.normalize('NFC').toLowerCase();

/** As long as an `authID` may be. */
export const LONGEST_DN = 2048;

/** One `type=value` of a DN, and the separator after it. */
const ATTRIBUTE = /([^=,;+]*)=\s*(?:"((?:[^"\\]|\\.)*)"\s*|((?:[^,;+\\]|\\.)*))([,;+]|$)/suy;

/** The usual DN, which needs no more than lower case: ASCII words, with no escape and no stray space. */
const PLAIN_DN = /^\w+=[-.\w]+(?: [-.\w]+)*(?:,\w+=[-.\w]+(?: [-.\w]+)*)*$/;

/** Unescaped, this is a binary value (BER) and not text. */
const BINARY_VALUE = /^#(?:[0-9a-f]{2})+$/;

/** Undefined when the escaped bytes are not UTF-8, since decoding would make all such bytes alike. */
function unescape(value: string): string | undefined {
  let isText = true;
  const text = value.replace(/((?:\\[0-9a-f]{2})+)|\\(.)/gisu, (_, hex?: string, character?: string) => {
    if (!hex) return character ?? '';
    const bytes = Buffer.from(hex.replaceAll('\\', ''), 'hex');
    isText &&= isUtf8(bytes);
    return bytes.toString();
  });
  return isText ? text : undefined;
}

/** `\s` holds U+FEFF, which LDAP does not take for a space. */
const fold = (text: string): string =>
  text
    .normalize('NFC')
    .toLowerCase()
    .trim()
    .replace(/[^\S\ufeff]+/g, ' ');

function foldValue(quoted: string | undefined, bare = ''): string | undefined {
  if (BINARY_VALUE.test(fold(bare))) return fold(bare);
  const text = unescape(quoted ?? bare);
  return text && fold(text).replace(/[\\,;+"]|^#/g, '\\$&');
}

/**
 * One spelling for all the ways to write a DN (RFC 4514): case, spaces around separators, escapes and the order
 * within a multi-valued RDN do not count. Text that is no DN is compared as text, and exactly if it is too long.
 */
export function dnKey(dn: string): string {
  if (dn.length > LONGEST_DN) return dn;
  return PLAIN_DN.test(dn) ? dn.toLowerCase() : foldDN(dn);
}

function foldDN(dn: string): string {
  const rdns: string[] = [];
  let attributes: string[] = [];
  for (ATTRIBUTE.lastIndex = 0; ATTRIBUTE.lastIndex < dn.length; ) {
    const [whole, type = '', quoted, bare, separator] = ATTRIBUTE.exec(dn) ?? [];
    const value = foldValue(quoted, bare);
    if (whole === undefined || value === undefined) return fold(dn);
    attributes.push(`${fold(type)}=${value}`);
    if (separator === '+' && ATTRIBUTE.lastIndex < dn.length) continue;
    rdns.push(attributes.sort().join('+'));
    attributes = [];
  }
  return rdns.join(',');
}
