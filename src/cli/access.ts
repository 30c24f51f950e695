import { type Access, type Survey, surveyAccess, works } from '../systems/astra/audit/access.ts';
import { declaredIn } from '../systems/astra/audit/declarations.ts';
import { type Reaches, reachByNamespace } from '../systems/astra/audit/reach.ts';
import type { AccountReader } from '../systems/astra/audit/reader.ts';
import {
  type Answer,
  isAboutPeople,
  isAmong,
  reviewAccess,
  reviewTokens,
  type Selection,
} from '../systems/astra/audit/review.ts';
import {
  ACCESS_LAYOUT,
  type AccessFormat,
  formatDifferences,
  formatRows,
  type Layout,
  lastActivity,
  TOKEN_LAYOUT,
} from './access-formats.ts';
import { type ConnectionOptions, resolveConnection } from './input/connection.ts';
import { readEarlierAccess, readEarlierTokens } from './input/earlier-review.ts';
import { suggestion } from './input/validate.ts';
import { withAccount } from './live-account.ts';
import { print, remark } from './output/print.ts';
import { counted } from './output/text.ts';
import { UserError } from './user-error.ts';

export interface AccessOptions extends ConnectionOptions {
  output: AccessFormat;
  unmanaged?: boolean;
  user?: string[];
  role?: string;
  /** `CLUSTER/NAME`. */
  namespace?: string;
  /** In milliseconds. */
  inactive?: number;
  tokens?: boolean;
  since?: string;
  expectNone?: boolean;
  filename?: string[];
  kustomize?: string[];
  defaultNamespace?: string;
}

interface Report {
  text: string;
  remarks: string[];
  /** Whether `--since` or `--expect-none` found something. */
  isFound: boolean;
  /** The users whose tokens could not be read. */
  hidden: string[];
}

const FOUND = 2;
const MOST_NAMED = 10;

export async function accessCommand(options: AccessOptions): Promise<void> {
  const connection = await resolveConnection(options);
  const { text, remarks, isFound, hidden } = await withAccount(connection, (reader) =>
    options.tokens ? tokenReport(reader, options) : accessReport(reader, options),
  );
  await print(text);
  for (const line of remarks) await remark(line);
  if (hidden.length > 0) {
    const message = `This token may not list the tokens of ${listed(hidden)}, so they are left out. Use an owner's.`;
    if (options.tokens || options.expectNone) throw new UserError(message);
    await remark(message);
  }
  if (isFound) process.exitCode = FOUND;
}

async function accessReport(reader: AccountReader, options: AccessOptions): Promise<Report> {
  const earlier = options.since === undefined ? undefined : await readEarlierAccess(options.since);
  const { survey, selection, remarks } = await begin(reader, options);
  const answer = await reviewAccess(survey, selection, earlier);
  const columns = { ...ACCESS_LAYOUT.columns, ...(options.inactive && { 'LAST-ACTIVITY': lastActivity }) };
  const report = reportOn(answer, { ...ACCESS_LAYOUT, columns }, options, answer.rows.some(works));
  if (earlier) return { ...report, remarks };
  const onPeople = isAboutPeople(selection)
    ? [...tokenRemarks(answer), ...directoryRemarks(survey, answer, selection)]
    : [];
  return { ...report, remarks: [...remarks, ...connectorRemarks(answer.rows), ...onPeople] };
}

async function tokenReport(reader: AccountReader, options: AccessOptions): Promise<Report> {
  const earlier = options.since === undefined ? undefined : await readEarlierTokens(options.since);
  const { survey, selection, remarks } = await begin(reader, options);
  return { ...reportOn(await reviewTokens(survey, selection, earlier), TOKEN_LAYOUT, options, false), remarks };
}

function reportOn<Row extends { managed: boolean }>(
  answer: Answer<Row>,
  layout: Layout<Row>,
  options: AccessOptions,
  hasRole: boolean,
) {
  const { rows, differences, tokens, hidden } = answer;
  if (differences)
    return { text: formatDifferences(differences, layout, options.output), isFound: differences.length > 0, hidden };
  const hasAccess = hasRole || tokens.some(({ state }) => state !== 'disabled');
  return { text: formatRows(rows, layout, options.output), isFound: options.expectNone === true && hasAccess, hidden };
}

async function begin(reader: AccountReader, options: AccessOptions) {
  const { filename, kustomize, user: emails, role, namespace, inactive: inactiveMs, unmanaged, since } = options;
  const sources = { filename, kustomize, namespace: options.defaultNamespace };
  const input = (filename ?? kustomize) && (await (await import('./plan-input.ts')).readSources(sources, true));
  const survey = await surveyAccess(reader, {
    isManaged: input && declaredIn(input.manifests, reader.accountID),
    // In an earlier review, the same user may have had another email.
    isWanted: since === undefined ? isAmong(emails) : undefined,
  });
  const reaches = namespace === undefined ? undefined : reachOf(survey, namespace);
  const selection: Selection = { emails, role, reaches, inactiveMs, unmanaged };

  const known = isAmong(survey.contents.users.map(({ email }) => email));
  const remarks = (emails ?? []).filter((email) => !known(email)).map((email) => `Astra has no user ${email}.`);
  if (unmanaged && !input && survey.contents.bindings.some(({ owner }) => owner)) {
    remarks.push('An object keeps its owner label when its resource is gone. To list those too, add -f or -k.');
  }
  return { survey, selection, remarks };
}

/** A name that Astra does not know is an error, since a slip would otherwise pass for "nobody". */
function reachOf({ contents, details }: Survey, name: string): Reaches {
  const reach = reachByNamespace(contents, details);
  if (reach.names.includes(name)) return reach.of(name);
  const namesakes = reach.names.filter((it) => it.endsWith(`/${name}`));
  const hint = namesakes.length > 0 ? `; write ${namesakes.join(' or ')}` : suggestion(name, reach.names);
  throw new UserError(`--namespace: Astra has no namespace "${name}"${hint || '; write CLUSTER/NAME'}`);
}

function listed(names: string[]): string {
  const distinct = [...new Set(names)];
  const more = distinct.length - MOST_NAMED;
  return distinct.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` and ${more.toLocaleString('en-US')} more` : '');
}

function connectorRemarks(rows: Access[]): string[] {
  const names = rows.filter((row) => row.needsConnector && works(row)).map(({ name, role }) => `${name} as ${role}`);
  if (names.length === 0) return [];
  const rule = "Without Astra Connector on a cluster, only the scope of a user's highest role counts there.";
  return [`${rule} These need it: ${listed(names)}.`];
}

const TOKEN_STATES = {
  works: 'works',
  dormant: 'would work again with any new role',
  disabled: 'would work again if the user were enabled with a role',
};

const tokenRemarks = ({ tokens }: Answer<Access>): string[] =>
  tokens.map(({ user, name, state }) => `The token "${name}" of ${user} ${TOKEN_STATES[state]}.`);

/** Astra makes a user of any member of a group with a role who signs in, and knows no member before that. */
function directoryRemarks({ contents }: Survey, { rows }: Answer<Access>, { emails = [] }: Selection): string[] {
  const bound = new Set(contents.bindings.map(({ principalID }) => principalID));
  const groups = contents.groups.filter(({ id }) => bound.has(id)).map(({ name, authID }) => name ?? authID);
  if (groups.length === 0 || emails.every(isAmong(rows.map(({ name }) => name)))) return [];
  const rule = `A member of ${counted(groups.length, 'group')} with a role can sign in without being a user yet.`;
  return [`${rule} Check in the directory: ${listed(groups)}.`];
}
