import { EVENT_ID, type Event, parseEvents, YAMLException } from 'js-yaml';
import { plain } from '../output/text.ts';
import { type Budget, Builder, type Doubt, MAX_DEPTH, TOO_EXPANDED } from './builder.ts';
import { type FieldPath, fieldMessage, Locator, offsetOf } from './locator.ts';
import { InputError, type Mistake, refusal } from './mistakes.ts';
import { reindent } from './reindent.ts';

/** Lines, list items and brackets together: the parser needs about a hundred bytes for each value, however short. */
const MAX_ENTRIES = 3_000_000;
/** How many characters aliases may add to a file. */
const MAX_ALIAS_GROWTH = 4_000_000;
/** Characters to parse in one call. The parser is slow to start, and its events take ten times the room of their text. */
const BATCH_LENGTH = 250_000;

export interface Document {
  /** A field set to null is undefined here, as the API server drops it. */
  value: unknown;
  /** `file:line` of a field. */
  placeOf(path: FieldPath): string;
}

export interface ParsedDocument extends Document {
  /** Mistakes, if the document is one that the command acts on. */
  doubts: Doubt[];
}

/** The text of whole documents, and how many lines of their file come before them. */
interface Part {
  text: string;
  linesBefore: number;
}

interface ParsedPart extends Part {
  events: Event[];
}

/** The documents of a YAML or JSON text, without the empty ones. Each must have one reading. */
export function parseDocuments(text: string, file: string): Document[] {
  const documents = [...eachDocument(text, file)];
  const mistakes = documents.flatMap((document) =>
    document.doubts.map(({ path, message }) => problemAt(document, path, message)),
  );
  if (mistakes.length > 0) throw new InputError(mistakes);
  return documents;
}

/** Parses a few documents at a time, so that a long file costs little more memory than the values that are kept. */
export function* eachDocument(text: string, file: string): Generator<ParsedDocument> {
  refuseCrowded(text, file);
  refusePatterns(text, file, /^\s*\{\s*"/.test(text) ? PASTED : [...PASTED, ...MISREAD]);
  const budget = { left: 2 * text.length + MAX_ALIAS_GROWTH };
  for (const batch of split({ text: separateJsonValues(text), linesBefore: 0 }, BATCH_LENGTH)) {
    const parsed = parse(batch);
    if (!(parsed instanceof YAMLException)) yield* documentsOf(parsed, file, budget);
    else for (const part of split(batch, 0)) yield* documentsOf(parseLeniently(part, file), file, budget);
  }
}

/** `file:line: field: message`. */
export const problemAt = (document: Document, path: FieldPath, message: string): Mistake => ({
  source: document.placeOf(path),
  message: plain(fieldMessage(path, message)),
});

/** Makes documents of JSON objects that follow one another, as `jq` prints them, and moves no line. */
const separateJsonValues = (text: string): string =>
  /^\s*\{/.test(text) ? text.replace(/(\}[ \t]*\n+)\{/g, '$1--- {') : text;

/** Before each `---` line that leaves a part longer than `length`. */
function* split({ text, linesBefore }: Part, length: number): Generator<Part> {
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf('\n---', start + length) + 1 || text.length;
    const part = text.slice(start, end);
    yield { text: part, linesBefore };
    for (let at = part.indexOf('\n'); at !== -1; at = part.indexOf('\n', at + 1)) linesBefore++;
    start = end;
  }
}

function parse({ text, linesBefore }: Part): ParsedPart | YAMLException {
  try {
    return { text, linesBefore, events: parseEvents(text, { maxDepth: MAX_DEPTH }) };
  } catch (error) {
    if (error instanceof YAMLException) return error;
    throw error;
  }
}

function parseLeniently(part: Part, file: string): ParsedPart {
  let parsed = parse(part);
  if (parsed instanceof YAMLException && /deficient indentation|missed comma/.test(parsed.reason)) {
    parsed = parse({ ...part, text: reindent(part.text) });
  }
  if (parsed instanceof YAMLException) throw syntaxError(parsed, part, file, part.text);
  return parsed;
}

function* documentsOf(part: ParsedPart, file: string, budget: Budget): Generator<ParsedDocument> {
  const { text, events, linesBefore } = part;
  const locator = new Locator(text, events);
  for (const [index, event] of events.entries()) {
    if (event.type !== EVENT_ID.DOCUMENT) continue;
    const placeOf = (path: FieldPath) => `${file}:${linesBefore + locator.lineOf(path, index)}`;
    if (index > 0 && !event.explicitStart) {
      throw refusal(
        placeOf([]),
        'follows a "..." line, so kubectl would drop it without a word. Write "---" above it.',
      );
    }
    const builder = new Builder(text, events, index + 1, budget);
    let value: unknown;
    try {
      value = builder.node();
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      throw syntaxError(error, part, file, text.slice(offsetOf(events[index + 1])).split('\n---')[0] ?? '');
    }
    if (value !== null) yield { value, doubts: builder.doubts, placeOf };
  }
}

/** Quotes none of the file, which may hold a token, but the kind and the name. */
function syntaxError(
  { reason, mark }: YAMLException,
  { linesBefore }: Part,
  file: string,
  document: string,
): InputError {
  let message = reason === TOO_EXPANDED ? reason : `is not valid YAML or JSON: ${plain(reason)}`;
  if (reason.includes('maxDepth')) message = `nests deeper than the limit of ${MAX_DEPTH} levels`;
  const kind = /^kind: *(\w{1,63})$/m.exec(document)?.[1];
  const resource = /^metadata:(?: *\{ *|(?:\n .*){0,200}?\n {2})name: *["']?([-.a-z\d]{1,253})/m.exec(document)?.[1];
  return new InputError([{ source: `${file}:${linesBefore + (mark?.line ?? 0) + 1}`, message, kind, resource }]);
}

type Refused = [pattern: RegExp, message: string][];

/** What comes along when text is copied from a web page or a chat. The parser would misread it or blame another line. */
const PASTED: Refused = [
  [/^```/m, 'has a Markdown fence (```). Remove it'],
  [/^ *(?:- )?[\w./-]+:\u00a0|^\u00a0/m, 'has a no-break space (U+00A0). Replace it with a plain space'],
  [/^\/\//m, 'has a // comment, which neither JSON nor YAML allows. Remove it'],
];

/** YAML that kubectl reads otherwise than an editor shows it, or not at all. */
const MISREAD: Refused = [
  [
    /[\u0085\u2028\u2029]/,
    'has an unseen character (U+0085, U+2028 or U+2029) that ends the line for kubectl. Remove it, or write it as an escape',
  ],
  [/^---[ \t]*[^\s#]/m, 'has text after "---", which kubectl refuses. Move it to the next line'],
  [/^%(YAML|TAG) /m, 'has a % directive, which kubectl refuses. Remove it'],
];

function refusePatterns(text: string, file: string, refused: Refused): void {
  for (const [pattern, message] of refused) {
    const at = text.search(pattern);
    if (at >= 0) throw refusal(`${file}:${text.slice(0, at).split('\n').length}`, `${message}.`);
  }
}

function refuseCrowded(text: string, file: string): void {
  const entry = /[\n,[{]|[-?] /g;
  for (let entries = 0; entry.test(text); entries++) {
    if (entries === MAX_ENTRIES) {
      const limit = MAX_ENTRIES.toLocaleString('en-US');
      throw refusal(file, `has more than the limit of ${limit} lines, list items and brackets. Split it.`);
    }
  }
}
