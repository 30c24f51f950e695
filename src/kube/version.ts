/** Orders two `resourceVersion`s of one kind. They are integers of any length, which a Number would round. */
export function compareVersions(a: string, b: string): number {
  return a.length - b.length || (a === b ? 0 : a < b ? -1 : 1);
}
