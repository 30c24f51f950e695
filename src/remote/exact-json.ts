import { randomUUID } from 'node:crypto';
import { type HttpReply, jsonOf } from './message.ts';

// JSON.parse rounds what a double cannot hold, and an id that is off by one digit names someone else.

/** A bare number in JSON text that a double cannot be trusted with, kept as it was written. */
export class ExactNumber {
  constructor(readonly digits: string) {}

  toString(): string {
    return this.digits;
  }

  /** Even a plain `JSON.stringify` loses no digit, though it adds quotes. */
  toJSON(): string {
    return this.digits;
  }
}

const DIGITS_A_DOUBLE_KEEPS = 15;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Whether a number that has been through a parser may differ from the one that was written. */
export function mayBeRounded(value: number): boolean {
  if (Number.isInteger(value) || !Number.isFinite(value)) return !Number.isSafeInteger(value);
  return Number(value.toPrecision(DIGITS_A_DOUBLE_KEEPS)) !== value;
}

const significantDigits = (text: string): string => /[1-9](?:\d*[1-9])?/.exec(text.replace(/e.*|\./gi, ''))?.[0] ?? '';

function survivesParsing(written: string): boolean {
  const value = Number(written);
  return !mayBeRounded(value) && significantDigits(written) === significantDigits(String(value));
}

/** Like `JSON.parse`, with an `ExactNumber` in place of each number that it could round. */
export function parseExactly(text: string): unknown {
  const parsed: unknown = JSON.parse(text);
  const tag = randomUUID();
  const tagged = text.replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') || survivesParsing(token) ? token : `"${tag}${token}"`,
  );
  if (tagged === text) return parsed;
  return JSON.parse(tagged, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(tag) ? new ExactNumber(value.slice(tag.length)) : value,
  );
}

/** Like `JSON.stringify`, with each `ExactNumber` as the bare number that it was. */
export function stringifyExactly(value: unknown): string {
  const tag = randomUUID();
  const tagged = JSON.stringify(value, function (this: Record<string, unknown>, key, item: unknown) {
    return this[key] instanceof ExactNumber ? `${tag}${String(item)}` : item;
  });
  return tagged.replace(new RegExp(`"${tag}([^"]+)"`, 'g'), '$1');
}

/** `jsonOf` for a reply that holds users' JSON. */
export const exactJsonOf = (reply: Pick<HttpReply, 'body'>): unknown => jsonOf(reply, parseExactly);
