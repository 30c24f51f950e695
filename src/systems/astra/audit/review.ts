import { rank } from '../api/model.ts';
import { emailKey } from '../api/natural-keys.ts';
import { type Access, type Survey, works } from './access.ts';
import { type Comparison, type Difference, differences } from './differences.ts';
import { groupBy } from '../../../plan/order.ts';
import { needingConnector, type Reaches } from './reach.ts';
import { readTokens, type TokenRow } from './tokens.ts';

/** Which rows a review is about. Each part that is set narrows it. */
export interface Selection {
  emails?: string[];
  /** This role or a higher one. */
  role?: string;
  reaches?: Reaches;
  inactiveMs?: number;
  unmanaged?: boolean;
}

export interface Answer<Row> {
  rows: Row[];
  /** Set when there was an earlier review to compare with. */
  differences?: Difference<Row>[];
  /** The tokens behind the answer, and the users whose tokens could not be read. */
  tokens: TokenRow[];
  hidden: string[];
}

const ACCESS: Comparison<Access> = {
  identities: [({ id, bindingID }) => `${id} ${bindingID}`, ({ id, via }) => `${id} ${via}`, ({ id }) => id],
  fields: ['name', 'state', 'role', 'scope', 'via', 'expiresAt', 'managed', 'owner', 'bindingID'],
  nameOf: ({ name }) => name,
};

const TOKENS: Comparison<TokenRow> = {
  identities: [({ id }) => id],
  fields: ['user', 'name', 'state', 'managed', 'owner'],
  nameOf: ({ user }) => user,
};

export function isAmong(emails: string[] | undefined): (email: string) => boolean {
  const keys = new Set(emails?.map(emailKey));
  return (email) => !emails || keys.has(emailKey(email));
}

function selector({ emails, role, reaches, inactiveMs, unmanaged }: Selection): (row: Access) => boolean {
  const isNamed = isAmong(emails);
  const activeSince = Date.now() - (inactiveMs ?? 0);
  const tests: ((row: Access) => boolean)[] = [
    (row) => !emails || (row.type === 'user' && isNamed(row.name)),
    (row) => !role || (row.role !== null && rank(row.role) >= rank(role)),
    (row) => reaches?.(row) ?? true,
    (row) => !inactiveMs || (row.type === 'user' && works(row) && !(Date.parse(row.lastActivity ?? '') > activeSince)),
    (row) => !unmanaged || !row.managed,
  ];
  return (row) => tests.every((test) => test(row));
}

/** Only people were named, so the question is whether they can get in by any means. */
export const isAboutPeople = ({ emails, role, reaches, inactiveMs, unmanaged }: Selection): boolean =>
  emails !== undefined && !(role || reaches || inactiveMs || unmanaged);

/** A difference counts if its row was selected before the change, or is now. */
const selected = <Row>(all: Difference<Row>[], isSelected: (row: Row) => boolean) =>
  all.filter(({ row, before }) => isSelected(row) || isSelected({ ...row, ...before }));

function judgedFor(reaches: Reaches, rows: Access[]): Access[] {
  return [...groupBy(rows, ({ id }) => id).values()].flatMap((own) => {
    const needs = needingConnector(own, reaches);
    return own.map((row) => ({ ...row, needsConnector: needs(row) }));
  });
}

export async function reviewAccess(survey: Survey, selection: Selection, earlier?: Access[]): Promise<Answer<Access>> {
  const all = selection.reaches ? judgedFor(selection.reaches, survey.rows) : survey.rows;
  const isSelected = selector(selection);
  const rows = all.filter(isSelected);
  const people = isAboutPeople(selection) && !earlier ? rows : [];
  return {
    rows,
    differences: earlier && selected(differences(earlier, all, ACCESS), isSelected),
    ...(await readTokens(survey, new Set(people.map(({ id }) => id)))),
  };
}

/** The tokens of the users who are selected. `unmanaged` is about the token itself. */
export async function reviewTokens(
  survey: Survey,
  selection: Selection,
  earlier?: TokenRow[],
): Promise<Answer<TokenRow>> {
  const { emails, role, reaches, inactiveMs, unmanaged } = selection;
  const userIDs = new Set(survey.rows.filter(selector({ ...selection, unmanaged: false })).map(({ id }) => id));
  const { tokens, hidden } = await readTokens(survey, userIDs);
  const isSelected = ({ managed }: TokenRow) => !unmanaged || !managed;

  // Only the tokens of users who were asked can be missed, and those of users who have gone.
  const [isNamed, known, unread] = [isAmong(emails), new Set(survey.rows.map(({ id }) => id)), new Set(hidden)];
  const hasGone = ({ user, userID }: TokenRow) =>
    !known.has(userID) && isNamed(user) && !(role || reaches || inactiveMs);
  const comparable = earlier?.filter((it) => !unread.has(it.user) && (userIDs.has(it.userID) || hasGone(it)));
  const rows = tokens.filter(isSelected);
  return {
    rows,
    differences: comparable && selected(differences(comparable, tokens, TOKENS), isSelected),
    tokens: rows,
    hidden,
  };
}
