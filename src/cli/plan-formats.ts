import type { Access, Person } from '../plan/people.ts';
import {
  ACTIONS,
  type Edit,
  type FieldChange,
  type Finding,
  type Plan,
  type PlannedChange,
  type Value,
} from '../plan/result.ts';
import { groupBy } from '../plan/order.ts';
import { codeBlock, inlineCode } from './output/markdown.ts';
import { type Colour, type Paint, painter } from './output/terminal.ts';
import { counted, json, plain } from './output/text.ts';

/** GitHub refuses a comment of more than 65,536 characters. There are four lists of findings. */
const MARKDOWN_ROOM = { people: 16_000, changes: 22_000, edits: 8000, findings: 4000 };
/** Beyond this, what someone had or keeps would bury what changes. */
const MOST_UNCHANGED = 3;

/** The signs are those that a `diff` code block colours. */
const STYLES: Record<PlannedChange['action'] | Edit['action'], { sign: string; colour: Colour }> = {
  delete: { sign: '-', colour: 'red' },
  update: { sign: '!', colour: 'yellow' },
  create: { sign: '+', colour: 'green' },
  adopt: { sign: '#', colour: 'cyan' },
  remove: { sign: '-', colour: 'red' },
  edit: { sign: '!', colour: 'yellow' },
  add: { sign: '+', colour: 'green' },
};

const unpainted: Paint = (_colour, text) => text;
const figure = (count: number): string => count.toLocaleString('en-US');

function accessText({ role, scope, until, isLimit }: Access): string {
  const where = scope.includes('*') ? ' everywhere' : scope.length > 0 ? ` in ${scope.join(', ')}` : '';
  return `${isLimit ? 'what is denied by ' : ''}${role}${where}${until ? ` until ${until}` : ''}`;
}

function personLines({ name, isEscalation, gains, loses, before, after }: Person, paint: Paint): string[] {
  const hasEnd = [...before, ...after].some(({ until }) => until);
  const listed = (verb: string, all: Access[]) =>
    all.length > 0
      ? `${verb} ${all.map((it) => accessText(it) + (hasEnd && !it.until ? ' with no end' : '')).join(' and ')}`
      : [];
  const rest = (gains.length > 0 ? before : after).filter((it) => !loses.includes(it) && !it.isLimit);
  const clauses = [
    listed('gains', gains),
    listed('loses', loses),
    listed(gains.length > 0 ? 'had' : 'keeps', rest.length > MOST_UNCHANGED ? [] : rest),
  ].flat();
  const { sign, colour } = STYLES[isEscalation ? 'update' : loses.length > 0 ? 'delete' : 'create'];
  return [paint(colour, plain(`${sign} ${isEscalation ? 'ESCALATION: ' : ''}${name} ${clauses.join('; ')}`))];
}

function shown(value: Value | null): string {
  if (value === null) return '(unset)';
  if (Array.isArray(value)) return `[${value.join(', ')}]`;
  return typeof value === 'string' && /^$|^\s|\s$/.test(value) ? `"${value}"` : String(value);
}

function detailLines(fields: FieldChange[], effects: string[], isWhole: boolean, paint: Paint): string[] {
  return [
    ...fields.map(({ field, before, after }) =>
      plain(
        `    ${field}: ${isWhole && (before === null || after === null) ? shown(after ?? before) : `${shown(before)} -> ${shown(after)}`}`,
      ),
    ),
    ...effects.map((effect) => paint('bold', plain(`    => ${effect}`))),
  ];
}

function changeLines({ action, kind, name, verb, resource, fields, effects }: PlannedChange, paint: Paint): string[] {
  const { sign, colour } = STYLES[action];
  // Outside Astra, the name says what it is.
  const noun = /^[A-Z]/.test(kind) ? '' : kind === 'user' || kind === 'group' ? `${kind} ` : `${kind} of `;
  const heading =
    paint(colour, plain(`${sign} ${verb ?? action} ${noun}${name}`)) +
    (resource ? paint('dim', plain(` (${resource})`)) : '');
  // The heading has told whose it is, and who it is.
  const details = fields.filter(
    ({ field, before, after }) =>
      (before !== null && after !== null) || !(field === 'owner' || (after ?? before) === name),
  );
  return [heading, ...detailLines(details, effects, action === 'create' || action === 'delete', paint)];
}

function editLines({ action, kind, resource, fields, effects }: Edit, paint: Paint): string[] {
  const { sign, colour } = STYLES[action];
  const heading = paint(colour, plain(`${sign} ${action} ${kind} ${resource}`));
  return [heading, ...detailLines(fields, effects, action === 'add', paint)];
}

const findingText = ({ kind, resource, source, reason, message }: Finding): string =>
  `${source ? `${source}: ` : ''}${kind} ${resource}: ${reason}: ${message}`;

const countsOf = ({ changes }: Plan) =>
  Object.fromEntries(ACTIONS.map((action) => [action, changes.filter((it) => it.action === action).length]));

/** It holds no text of the user's, so it is safe in any format. */
function headline(plan: Plan): string {
  const { system, people, edits, unplanned, uncompared, problems, warnings } = plan;
  const parts = Object.entries(countsOf(plan))
    .filter(([, count]) => count > 0)
    .map(([action, count]) => `${figure(count)} to ${action}`);
  if (edits.length > 0) parts.push(`${counted(edits.length, 'edit')} that ${system} does not store`);
  const nothing = unplanned.length > 0 || uncompared ? `What was planned changes nothing in ${system}.` : 'No changes.';
  const escalations = people.filter(({ isEscalation }) => isEscalation).length;
  const kinds = [...groupBy(unplanned, ({ kind }) => kind)].map(([kind, all]) => `${figure(all.length)} ${kind}`);
  const sentences = [
    parts.length > 0 ? `Plan: ${parts.join(', ')}.` : nothing,
    escalations > 0 && `${counted(escalations, 'escalation')}.`,
    problems.length > 0 && `${counted(problems.length, 'resource')} would be stuck.`,
    warnings.length > 0 && `${counted(warnings.length, 'warning')}.`,
    kinds.length > 0 && `NOT PLANNED: ${kinds.join(', ')}.`,
    uncompared && `Without --base, edits to the ${uncompared.split(' ')[0]} do not show.`,
  ];
  return sentences.filter(Boolean).join(' ');
}

function asText(plan: Plan, paint = painter()): string {
  const titled = (title: string, colour: Colour, lines: string[]) =>
    lines.length > 0 ? [paint(colour, `${title}:`), ...lines.map((line) => `  ${line}`)] : [];
  const section = (title: string, colour: Colour, items: string[]) => titled(title, colour, items.map(plain));
  const sections = [
    // What follows is only a part of the truth, so that is said first as well.
    plan.unplanned.length > 0 ? [paint('bold', headline(plan))] : [],
    titled(
      'Access',
      'bold',
      plan.people.flatMap((person) => personLines(person, paint)),
    ),
    plan.changes.flatMap((change) => changeLines(change, paint)),
    titled(
      `Edits that ${plan.system} does not store`,
      'bold',
      plan.edits.flatMap((edit) => editLines(edit, paint)),
    ),
    section('Notes', 'bold', plan.notes),
    section('Not planned', 'yellow', plan.unplanned.map(findingText)),
    section('Warnings', 'yellow', plan.warnings.map(findingText)),
    section('Problems', 'red', plan.problems.map(findingText)),
    [paint('bold', headline(plan))],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

/** The items that fit in `room` characters, and a sentence on the rest. One that is too long hides no other. */
function fitting(items: string[][], room: number): { lines: string[]; rest: string[] } {
  let left = room;
  const kept = items.filter((lines) => {
    const length = lines.join('\n').length + 1;
    if (length > left) return false;
    left -= length;
    return true;
  });
  const more = items.length - kept.length;
  return { lines: kept.flat(), rest: more > 0 ? [`…and ${figure(more)} more, which \`-o text\` shows.`] : [] };
}

function asMarkdown(plan: Plan): string {
  const list = (title: string, items: string[]) => {
    const { lines, rest } = fitting(
      items.map((item) => [`- ${inlineCode(item)}`]),
      MARKDOWN_ROOM.findings,
    );
    return items.length > 0 ? [`#### ${title}`, lines.join('\n'), ...rest] : [];
  };
  const block = <T>(title: string, items: T[], linesOf: (item: T, paint: Paint) => string[], room: number) => {
    const { lines, rest } = fitting(
      items.map((item) => linesOf(item, unpainted)),
      room,
    );
    return items.length > 0 ? [`#### ${title}`, codeBlock('diff', lines), ...rest] : [];
  };
  return [
    `### ${plan.system} access plan`,
    `**${headline(plan)}**`,
    ...block('Access', plan.people, personLines, MARKDOWN_ROOM.people),
    ...list('Problems', plan.problems.map(findingText)),
    ...list('Not planned', plan.unplanned.map(findingText)),
    ...block(`Edits that ${plan.system} does not store`, plan.edits, editLines, MARKDOWN_ROOM.edits),
    ...block('Changes', plan.changes, changeLines, MARKDOWN_ROOM.changes),
    ...list('Warnings', plan.warnings.map(findingText)),
    ...list('Notes', plan.notes),
  ].join('\n\n');
}

export const PLAN_FORMATS = {
  text: asText,
  markdown: asMarkdown,
  json: (plan: Plan) => json({ headline: headline(plan), summary: countsOf(plan), ...plan }),
};
