// kubectl ignores indentation between brackets and between quotes. The YAML standard, and so the parser, does not.

/** As a key, which YAML limits to 1,024 characters. */
const QUOTED = String.raw`"(?:[^"\\\n]|\\.){0,1024}"|'(?:[^'\n]|''){0,1024}'`;
const PROPERTIES = String.raw`(?:[&!]\S*(?: +|$)){0,2}`;
/** What stands before a line's value: its indentation with any `- `, then a key, then an anchor or a tag. */
const LEAD = new RegExp(
  String.raw`(?:---(?: +|$))?( *(?:[-?:](?: +|$))*)(${PROPERTIES}(?:(?:${QUOTED}) *|[^\s"'[{#|>&!](?:(?! #)[^\n]){0,1024}?):(?:[ \t]+|$))?${PROPERTIES}`,
  'my',
);
/** One token between brackets: space, a comment, a quoted value, an anchor or a tag, an indicator, or a plain value. */
const TOKEN = /\s+|#.*|"[^]*?(?<!\\)(?:\\\\)*"|'[^']*'|[&!][^\s,[\]{}]*|[,:?[\]{}]|[^"'][^]*?(?=[,[\]{}]|:\s|\s#|$)/y;
/** Bounds the spaces that a text may gain, for each character of its own. */
const MAX_GROWTH = 4;

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end + 1;
}

/** The offset after the bracket or quote that closes the one at `start`. */
function endOfFlow(text: string, start: number): number | undefined {
  let depth = 0;
  TOKEN.lastIndex = start;
  for (let token = TOKEN.exec(text)?.[0]; token; token = TOKEN.exec(text)?.[0]) {
    if (token === '[' || token === '{') depth++;
    if (token === ']' || token === '}') depth--;
    // Two single quotes stand for one, and end nothing.
    if (depth === 0 && text[TOKEN.lastIndex] !== "'") return TOKEN.lastIndex;
  }
  return undefined;
}

/** The offset of the first line from `start` that has text at `column` or left of it. */
function endOfIndented(text: string, start: number, column: number): number {
  let at = start;
  for (; at < text.length; at = lineEnd(text, at)) {
    const indentation = text.slice(at, lineEnd(text, at)).search(/\S/);
    if (indentation >= 0 && indentation <= column) break;
  }
  return at;
}

/** Indents the further lines of each bracketed or quoted value past its key. No value and no line number changes. */
export function reindent(text: string): string {
  const parts: string[] = [];
  let [copied, growth, column] = [0, 0, -1];
  for (let at = 0; at < text.length; ) {
    LEAD.lastIndex = at;
    const [lead = '', dashes = '', key] = LEAD.exec(text) ?? [];
    if (key) column = dashes.length;
    else if (dashes.trim()) column = dashes.trimEnd().length - 1;
    const start = at + lead.length;
    const first = text.charAt(start);
    at = lineEnd(text, start);
    if (/[[{"']/.test(first)) {
      const end = endOfFlow(text, start);
      if (end === undefined) break;
      const lines = text.slice(start, end).split('\n');
      growth += (lines.length - 1) * (column + 1);
      if (growth > MAX_GROWTH * text.length) return text;
      parts.push(text.slice(copied, start), lines.join(`\n${' '.repeat(column + 1)}`));
      [copied, at] = [end, lineEnd(text, end)];
    } else if (/[^#\n]/.test(first)) {
      at = endOfIndented(text, at, column);
    }
  }
  return parts.join('') + text.slice(copied);
}
