import { ACTIONS, type PlannedChange, type Value } from '../systems/astra/plan/changes.ts';
import type { Finding, Plan } from '../systems/astra/plan/plan.ts';
import { codeBlock, inlineCode } from './output/markdown.ts';
import { type Colour, type Paint, painter } from './output/terminal.ts';
import { counted, json, plain } from './output/text.ts';

/** GitHub refuses a comment of more than 65,536 characters. */
const MARKDOWN_ROOM = { changes: 40_000, findings: 6000 };

/** The signs are those that a `diff` code block colours. */
const STYLES: Record<PlannedChange['action'], { sign: string; colour: Colour }> = {
  delete: { sign: '-', colour: 'red' },
  update: { sign: '!', colour: 'yellow' },
  create: { sign: '+', colour: 'green' },
  adopt: { sign: '#', colour: 'cyan' },
};

const unpainted: Paint = (_colour, text) => text;

function shown(value: Value | null): string {
  if (value === null) return '(unset)';
  if (Array.isArray(value)) return `[${value.join(', ')}]`;
  return typeof value === 'string' && /^$|^\s|\s$/.test(value) ? `"${value}"` : String(value);
}

function changeLines({ action, kind, name, resource, fields, effects }: PlannedChange, paint: Paint): string[] {
  const { sign, colour } = STYLES[action];
  const subject = kind === 'user' || kind === 'group' ? `${kind} ${name}` : `${kind} of ${name}`;
  const heading =
    paint(colour, plain(`${sign} ${action} ${subject}`)) + (resource ? paint('dim', plain(` (${resource})`)) : '');
  const details = fields
    // The heading has told whose it is, and who it is.
    .filter(
      ({ field, before, after }) =>
        (before !== null && after !== null) || !(field === 'owner' || (after ?? before) === name),
    )
    .map(({ field, before, after }) => {
      const isWhole = action === 'create' || action === 'delete';
      return plain(`    ${field}: ${isWhole ? shown(after ?? before) : `${shown(before)} -> ${shown(after)}`}`);
    });
  return [heading, ...details, ...effects.map((effect) => paint('bold', plain(`    => ${effect}`)))];
}

const findingText = ({ kind, resource, source, reason, message }: Finding): string =>
  `${source ? `${source}: ` : ''}${kind} ${resource}: ${reason}: ${message}`;

const countsOf = ({ changes }: Plan) =>
  Object.fromEntries(ACTIONS.map((action) => [action, changes.filter((it) => it.action === action).length]));

function summary(plan: Plan): string {
  const parts = Object.entries(countsOf(plan))
    .filter(([, count]) => count > 0)
    .map(([action, count]) => `${count.toLocaleString('en-US')} to ${action}`);
  const changes = parts.length > 0 ? `Plan: ${parts.join(', ')}.` : 'No changes.';
  if (plan.problems.length > 0) return `${changes} ${counted(plan.problems.length, 'resource')} would be stuck.`;
  return changes;
}

function asText(plan: Plan, paint = painter()): string {
  const section = (title: string, colour: Colour, items: string[]) =>
    items.length > 0 ? [paint(colour, `${title}:`), ...items.map((item) => `  ${plain(item)}`)] : [];
  const sections = [
    plan.changes.flatMap((change) => changeLines(change, paint)),
    section('Notes', 'bold', plan.notes),
    section('Warnings', 'yellow', plan.warnings.map(findingText)),
    section('Problems', 'red', plan.problems.map(findingText)),
    [paint('bold', summary(plan))],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

/** The items that fit in `room` characters, and a sentence on the rest. */
function fitting(items: string[][], room: number): { lines: string[]; rest: string[] } {
  let used = 0;
  const kept = items.filter((lines) => (used += lines.join('\n').length + 1) <= room);
  const more = (items.length - kept.length).toLocaleString('en-US');
  return {
    lines: kept.flat(),
    rest: kept.length < items.length ? [`…and ${more} more, which \`-o text\` shows.`] : [],
  };
}

function asMarkdown(plan: Plan): string {
  const list = (title: string, items: string[]) => {
    const { lines, rest } = fitting(
      items.map((item) => [`- ${inlineCode(item)}`]),
      MARKDOWN_ROOM.findings,
    );
    return items.length > 0 ? [`#### ${title}`, lines.join('\n'), ...rest] : [];
  };
  const { lines, rest } = fitting(
    plan.changes.map((change) => changeLines(change, unpainted)),
    MARKDOWN_ROOM.changes,
  );
  return [
    '### Astra access plan',
    `**${summary(plan)}**`,
    ...list('Problems', plan.problems.map(findingText)),
    ...(plan.changes.length > 0 ? [codeBlock('diff', lines), ...rest] : []),
    ...list('Warnings', plan.warnings.map(findingText)),
    ...list('Notes', plan.notes),
  ].join('\n\n');
}

export const PLAN_FORMATS = {
  text: asText,
  markdown: asMarkdown,
  json: (plan: Plan) => json({ summary: countsOf(plan), ...plan }),
};
