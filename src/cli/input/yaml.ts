import { EVENT_ID, type Event, parseEvents, YAMLException } from 'js-yaml';
import { plain } from '../output/text.ts';
import { type Budget, Builder, type Doubt, MAX_DEPTH, TOO_EXPANDED } from './builder.ts';
import { type FieldPath, fieldMessage, Locator } from './locator.ts';
import { InputError, type Mistake, refusal } from './mistakes.ts';
import { reindent } from './reindent.ts';

/** Lines, list items and brackets together: the parser needs about a hundred bytes for each value, however short. */
const MAX_ENTRIES = 3_000_000;
/** How many characters aliases may add to a file. */
const MAX_ALIAS_GROWTH = 4_000_000;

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

/** The text of one document, and how many lines of its file come before it. */
interface Part {
  text: string;
  linesBefore: number;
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

/** Parses one document at a time, so that a long file costs little more memory than the values that are kept. */
export function* eachDocument(text: string, file: string): Generator<ParsedDocument> {
  const isJson = /^\s*\{/.test(text);
  refuseCrowded(text, file);
  refusePatterns(text, file, /^\s*\{\s*"/.test(text) ? PASTED : [...PASTED, ...MISREAD]);
  const budget = { left: 2 * text.length + MAX_ALIAS_GROWTH };
  for (const part of split(text, isJson)) {
    let document: ParsedDocument | undefined;
    try {
      document = parsePart(part, file, budget);
    } catch (error) {
      throw error instanceof YAMLException ? syntaxError(error, part, file) : error;
    }
    if (document) yield document;
  }
}

/** `file:line: field: message`. */
export const problemAt = (document: Document, path: FieldPath, message: string): Mistake => ({
  source: document.placeOf(path),
  message: plain(fieldMessage(path, message)),
});

/** At each `---` line, as kubectl does, and between JSON objects that follow one another, as `jq` prints them. */
function* split(text: string, isJson: boolean): Generator<Part> {
  const boundary = isJson ? /^---.*|^(?=\{)(?<=\}[ \t]*\n+)/gm : /^---.*/gm;
  let [start, linesBefore] = [0, 0];
  for (const { index, 0: separator } of text.matchAll(boundary)) {
    const part = text.slice(start, index);
    yield { text: part, linesBefore };
    for (let at = part.indexOf('\n'); at !== -1; at = part.indexOf('\n', at + 1)) linesBefore++;
    // Whatever follows the dashes belongs to the next document.
    start = index + Math.min(separator.length, 3);
  }
  yield { text: text.slice(start), linesBefore };
}

function parsePart({ text: written, linesBefore }: Part, file: string, budget: Budget): ParsedDocument | undefined {
  const { text, events } = parse(written);
  const locator = new Locator(text, events);
  const second = events.findIndex(({ type }, index) => index > 0 && type === EVENT_ID.DOCUMENT);
  if (second > 0) {
    const source = `${file}:${linesBefore + locator.lineOf([], second)}`;
    throw refusal(source, 'follows a "..." line, so kubectl would drop it without a word. Write "---" above it.');
  }
  const builder = new Builder(text, events, budget);
  const value = builder.node();
  if (value === null) return undefined;
  return { value, doubts: builder.doubts, placeOf: (path) => `${file}:${linesBefore + locator.lineOf(path)}` };
}

function parse(text: string): { text: string; events: Event[] } {
  try {
    return { text, events: parseEvents(text, { maxDepth: MAX_DEPTH }) };
  } catch (error) {
    if (!(error instanceof YAMLException && /deficient indentation|missed comma/.test(error.reason))) throw error;
    const indented = reindent(text);
    if (indented === text) throw error;
    return { text: indented, events: parseEvents(indented, { maxDepth: MAX_DEPTH }) };
  }
}

/** Quotes none of the file, which may hold a token, but the kind and the name. */
function syntaxError({ reason, mark }: YAMLException, { text, linesBefore }: Part, file: string): InputError {
  let message = reason === TOO_EXPANDED ? reason : `is not valid YAML or JSON: ${plain(reason)}`;
  if (reason.includes('maxDepth')) message = `nests deeper than the limit of ${MAX_DEPTH} levels`;
  const kind = /^kind: *(\w{1,63})$/m.exec(text)?.[1];
  const resource = /^metadata:(?: *\{ *|(?:\n .*){0,200}?\n {2})name: *["']?([-.a-z\d]{1,253})/m.exec(text)?.[1];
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
