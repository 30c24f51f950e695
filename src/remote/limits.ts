import { RemoteError } from './remote-error.ts';

export const LARGEST_REPLY_MIB = 16;
export const DEEPEST_REPLY = 100;
export const MOST_PAGES = 5000;

function endOfString(json: string, start: number): number {
  for (let end = json.indexOf('"', start + 1); end !== -1; end = json.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (json[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return json.length;
}

/** Judged before parsing, since a text of nothing but brackets parses into many times its size. */
export function isNestedDeeper(json: string, limit: number): boolean {
  if (json.length <= limit) return false;
  for (let at = 0, depth = 0; at < json.length; at++) {
    const char = json[at];
    if (char === '"') at = endOfString(json, at);
    else if (char === ']' || char === '}') depth--;
    else if ((char === '[' || char === '{') && ++depth > limit) return true;
  }
  return false;
}

/** Call it before asking for each page, counted from 1. A part of a list would be mistaken for the whole. */
export function checkPageNumber(page: number, list: string): void {
  if (page > MOST_PAGES)
    throw new RemoteError('Unavailable', `${list} has more than ${MOST_PAGES} pages, which is the limit.`);
}
