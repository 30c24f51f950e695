import { parseExactly } from '../../../remote/exact-json.ts';
import { isNestedDeeper } from '../../../remote/limits.ts';
import { quote } from './model.ts';
import { LONGEST_TEXT } from './vocabulary.ts';

const DEEPEST = 32;
const STRING_OR_BRACE = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]/g;

/** Like `JSON.parse`, which would keep only the last of two equal keys and so could drop a condition. */
export function parseJson(pasted: string): { document: unknown; error?: undefined } | { error: string } {
  const text = pasted.replace(/^\uFEFF/, '');
  if (text.length > LONGEST_TEXT)
    return { error: `the text has ${text.length} characters; the limit is ${LONGEST_TEXT}` };
  if (isNestedDeeper(text, DEEPEST))
    return { error: `the text is nested more than ${DEEPEST} deep, which no policy is` };
  try {
    const document = parseExactly(text);
    const repeated = repeatedKey(text);
    return repeated === undefined ? { document } : { error: repeated };
  } catch (error) {
    return { error: `not JSON: ${pasteDamage(text) ?? withLine(text, error)}` };
  }
}

const lineAt = (text: string, index: number): number => text.slice(0, index).split('\n').length;

function withLine(text: string, error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const [, what, position] = /^(.*?)(?: in JSON)? at position (\d+)/.exec(message) ?? [];
  if (what === undefined) return message;
  const index = Number(position);
  const isWrapped = what.includes('control character') && /[\r\n]/.test(text.charAt(index));
  return `line ${lineAt(text, index)}: ${isWrapped ? 'a string runs on into the next line; join the two' : what}`;
}

function repeatedKey(json: string): string | undefined {
  const open: Set<string>[] = [];
  for (const { 0: token, 1: string, 2: colon, index } of json.matchAll(STRING_OR_BRACE)) {
    if (token === '{') open.push(new Set());
    if (token === '}') open.pop();
    if (string === undefined || colon === undefined) continue;
    const key = String(JSON.parse(string));
    if (open.at(-1)?.has(key)) return `line ${lineAt(json, index)}: ${quote(key)} is given twice; merge the two`;
    open.at(-1)?.add(key);
  }
  return undefined;
}

/** What copying from a web page or a PDF does to JSON. Inside a string these characters are the user's own. */
function pasteDamage(text: string): string | undefined {
  const index = text.replace(/"(?:[^"\\\n]|\\.)*"?/g, (string) => ' '.repeat(string.length)).search(/[“”\u00A0]/);
  if (index < 0) return undefined;
  const found = text[index] === '\u00A0' ? 'a no-break space' : 'a typographic quote';
  return `line ${lineAt(text, index)} has ${found}; replace it with a plain one`;
}
