import type { Tenant } from './resource.ts';

/** Whether `text` fits a pattern in which `*` stands for any run of characters. */
export function fitsPattern(pattern: string, text: string): boolean {
  if (!pattern.includes('*')) return pattern === text;
  const [first = '', ...rest] = pattern.split('*');
  const last = rest.pop() ?? '';
  if (!text.startsWith(first)) return false;
  let position = first.length;
  for (const part of rest) {
    const found = text.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return text.length - last.length >= position && text.endsWith(last);
}

export const findTenant = <T extends Tenant>(tenants: T[], namespace: string): T | undefined =>
  tenants.find((tenant) => tenant.namespaces.some((pattern) => fitsPattern(pattern, namespace)));
