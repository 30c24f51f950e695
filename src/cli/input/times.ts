import { time } from '../../schema/fields.ts';

const EXAMPLE = '2027-01-31T00:00:00Z';
const WRITTEN = /^(\d{4}-\d\d-\d\d)(?:([Tt]| +)(\d\d:\d\d)(:\d\d(?:\.\d+)?)?( *)(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?$/i;

const offsetOf = (zone = ''): string =>
  /^[-+]/.test(zone) ? `${zone.slice(0, 3)}:${zone.slice(3).replace(':', '') || '00'}` : 'Z';

/** Why `text` is no RFC 3339 time, and how to write the time that it seems to mean. */
export function timeMistake(text: string): string {
  const [, date, separator, minutes, seconds, gap, zone] = WRITTEN.exec(text.trim()) ?? [];
  if (!date) return `is not a time in the form ${EXAMPLE}`;
  const offset = offsetOf(zone);
  const spelling = `${date}T${minutes ?? '00:00'}${seconds ?? ':00'}${offset}`;
  if (!time.safeParse(spelling).success) return 'names a day or a time of day that does not exist';
  if (!zone) return `lacks ${minutes ? 'a zone' : 'a time of day and a zone'}: for UTC, write ${spelling}`;
  const needs = [
    separator !== 'T' && 'a "T" between the day and the time',
    !seconds && 'seconds',
    (gap || text !== text.trim()) && 'no space around the zone',
    zone !== offset && `its zone as ${offset}`,
  ];
  return `needs ${needs.filter(Boolean).join(', and ')}: write ${spelling}`;
}
