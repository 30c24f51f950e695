/** One spelling for each meaning: keys sorted, lists as sets, and a single value the same as a list of one. */
function canonical(value: unknown): string {
  if (Array.isArray(value)) {
    const members = [...new Set(value.map(canonical))].toSorted();
    return members.length === 1 ? String(members[0]) : `[${members.join(',')}]`;
  }
  // In a condition, true and "true" are the same value.
  if (typeof value === 'number' || typeof value === 'boolean') return JSON.stringify(String(value));
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const fields = Object.entries(value).map(([key, inner]) => `${JSON.stringify(key)}:${canonical(inner)}`);
  return `{${fields.toSorted().join(',')}}`;
}

/** Whether two policy documents, as JSON text, say the same. Text that is not JSON matches nothing. */
export function sameDocument(one: string, other: string): boolean {
  try {
    return canonical(JSON.parse(one)) === canonical(JSON.parse(other));
  } catch {
    return false;
  }
}

/** As RAM takes it. YAML makes numbers and booleans of condition values, which RAM wants as strings. */
export const documentText = (document: object): string =>
  JSON.stringify(document, (_, value: unknown) =>
    typeof value === 'number' || typeof value === 'boolean' ? String(value) : value,
  );
