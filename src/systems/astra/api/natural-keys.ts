/** Emails are equal without regard to case. Accents count. */
export const emailKey = (email: string): string => email.normalize('NFC').toLowerCase();

/** One `type=value` of a DN, and the separator after it. */
const ATTRIBUTE = /([^=,;+]*)=\s*(?:"((?:[^"\\]|\\.)*)"\s*|((?:[^,;+\\]|\\.)*))([,;+]|$)/suy;

/** The usual DN, which needs no more than lower case: ASCII words, with no escape and no stray space. */
const PLAIN_DN = /^\w+=[-.\w]+(?: [-.\w]+)*(?:,\w+=[-.\w]+(?: [-.\w]+)*)*$/;

function unescape(value: string): string {
  return value.replace(/((?:\\[0-9a-f]{2})+)|\\(.)/gisu, (_, hex?: string, character?: string) =>
    hex ? Buffer.from(hex.replaceAll('\\', ''), 'hex').toString() : (character ?? ''),
  );
}

const fold = (text: string): string => text.normalize('NFC').toLowerCase().trim().replace(/\s+/g, ' ');

/**
 * One spelling for all the ways to write a DN (RFC 4514): case, spaces around separators, escapes and the order
 * within a multi-valued RDN do not count. Text that is no DN is compared as text.
 */
export const dnKey = (dn: string): string => (PLAIN_DN.test(dn) ? dn.toLowerCase() : foldDN(dn));

function foldDN(dn: string): string {
  const rdns: string[] = [];
  let attributes: string[] = [];
  for (ATTRIBUTE.lastIndex = 0; ATTRIBUTE.lastIndex < dn.length; ) {
    const match = ATTRIBUTE.exec(dn);
    if (!match) return fold(dn);
    const [, type = '', quoted, bare = '', separator] = match;
    attributes.push(`${fold(type)}=${fold(unescape(quoted ?? bare)).replace(/[\\,;+"]/g, '\\$&')}`);
    if (separator === '+') continue;
    rdns.push(attributes.sort().join('+'));
    attributes = [];
  }
  return [...rdns, ...attributes].join(',');
}
