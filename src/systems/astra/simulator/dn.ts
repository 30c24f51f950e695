/** Splits at the commas that no backslash escapes. */
function parts(dn: string): string[] {
  return dn.match(/(?:\\.?|[^\\,])+/gs) ?? [];
}

/** The same for spellings of a DN that differ in case, or in spaces around its separators. */
export function dnKey(dn: string): string {
  return parts(dn.toLowerCase())
    .map((part) => part.trim().replace(/\s*=\s*/, '='))
    .join(',');
}

export function firstCommonName(dn: string): string | undefined {
  const name = parts(dn).find((part) => /^\s*cn\s*=./is.test(part));
  return name?.replace(/^[^=]*=\s*/, '').replace(/\\([^\da-f])/gi, '$1');
}
