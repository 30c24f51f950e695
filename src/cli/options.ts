import { type Command, InvalidArgumentError, Option } from 'commander';
import { SYSTEM_NAMES, type SystemName } from './systems.ts';

export const example = (...lines: string[]): string => `\nExample:\n${lines.map((line) => `  ${line}`).join('\n')}`;

export const systemOption = (): Option =>
  new Option('--system <name>', 'the system to simulate').choices(SYSTEM_NAMES).default('astra');

export const outputOption = (...formats: string[]): Option =>
  new Option('-o, --output <format>', 'how to print the result').choices(formats).default(formats[0]);

export const withTlsOptions = (command: Command): Command =>
  command
    .option('--ca-file <file>', 'PEM certificates to trust in place of the public CAs')
    .option('--insecure-skip-tls-verify', 'accept any certificate');

/** For an option that may be given several times. */
export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** An empty or a mangled address is refused, since it would match nobody and so pass for "has no access". */
export function emails(text: string, earlier: string[] = []): string[] {
  const email = text.trim();
  if (/^[^@\s<>]+@[^@\s<>,;]+$/.test(email)) return [...earlier, email];
  throw new InvalidArgumentError('Write one email address, such as ada@example.com.');
}

const HOUR_MS = 3_600_000;
const PERIOD_MS: Record<string, number> = { h: HOUR_MS, d: 24 * HOUR_MS, w: 7 * 24 * HOUR_MS };

/** In milliseconds. There is no `m`, which could be minutes or months. */
export function period(text: string): number {
  const [, count, unit = ''] = /^(\d{1,6})([hdw])$/.exec(text) ?? [];
  const ms = Number(count) * (PERIOD_MS[unit] ?? 0);
  if (ms > 0) return ms;
  throw new InvalidArgumentError('Write a number of hours, days or weeks, such as 12h, 90d or 4w.');
}

const commaList = (text: string): string[] => [...new Set(text.split(',').map((item) => item.trim()))];

export function systemList(text: string): SystemName[] {
  return commaList(text).map((name) => {
    const known = SYSTEM_NAMES.find((it) => it === name);
    if (!known) throw new InvalidArgumentError(`Write one or more of ${SYSTEM_NAMES.join(', ')}, with commas.`);
    return known;
  });
}

/** An empty list is refused, not read as "every namespace". */
export function namespaceList(text: string): string[] {
  const names = commaList(text);
  if (names.every((name) => /^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/.test(name))) return names;
  throw new InvalidArgumentError('Write namespace names, with commas. For every namespace, leave the option out.');
}

export function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Write a port from 0 to 65535.');
}

export interface Address {
  host?: string;
  port: number;
}

export function address(text: string): Address {
  const [, bracketed, host, number] = /^(?:\[(.+)\]|([^:]*)):([^:]+)$/.exec(text) ?? [];
  if (!number) throw new InvalidArgumentError('Write HOST:PORT or :PORT, such as 127.0.0.1:8080.');
  return { host: bracketed ?? (host || undefined), port: port(number) };
}

export function count(value: string): number {
  if (!/^\d{1,9}$/.test(value)) throw new InvalidArgumentError('Write a whole number, such as 0 or 10.');
  return Number(value);
}
