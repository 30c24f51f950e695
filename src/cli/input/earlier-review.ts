import * as z from 'zod';
import type { Access } from '../../systems/astra/audit/access.ts';
import type { TokenRow } from '../../systems/astra/audit/tokens.ts';
import { displayName, readText } from './files.ts';
import { fieldMessage } from './locator.ts';
import { refusal } from './mistakes.ts';

const text = z.string().nullable();
/** The output of `--since` is a list of differences, and no review. */
const change = z.never().optional();

/** The fields that a file may lack are those that are not compared when it does. */
const accessRow = z.object({
  type: z.enum(['user', 'group']),
  name: z.string(),
  id: z.string(),
  state: text,
  role: text,
  scope: z.array(z.string()),
  via: text,
  effectiveRole: text,
  bindingID: text,
  owner: text,
  managed: z.boolean(),
  unmanaged: z.array(z.enum(['user', 'group', 'binding'])),
  expiresAt: text.optional(),
  lastActivity: text.default(null),
  creator: text.default(null),
  labels: z.record(z.string(), z.string()).default({}),
  needsConnector: z.boolean().default(false),
  change,
});

const tokenRow = z.object({
  user: z.string(),
  name: z.string(),
  state: z.enum(['works', 'dormant', 'disabled']),
  createdAt: text,
  creator: text,
  managed: z.boolean(),
  owner: text,
  id: z.string(),
  userID: z.string(),
  change,
});

async function readRows<Row>(path: string, row: z.ZodType<Row>, command: string): Promise<Row[]> {
  const wrong = (why: string) => refusal(displayName(path), `is not the output of "${command}" (${why}).`);
  const written = await readText(path);
  let value: unknown;
  try {
    value = JSON.parse(written);
  } catch {
    throw wrong(written.trim() ? 'it is not JSON' : 'it is empty');
  }
  if (!Array.isArray(value)) throw wrong('it is not a list');
  return value.map((item: unknown, index) => {
    const { data, error } = row.safeParse(item);
    if (error) throw wrong(fieldMessage([index, ...(error.issues[0]?.path ?? [])], 'is missing, or not as expected'));
    return data;
  });
}

export const readEarlierAccess = (path: string): Promise<Access[]> => readRows(path, accessRow, 'access -o json');

export const readEarlierTokens = (path: string): Promise<TokenRow[]> =>
  readRows(path, tokenRow, 'access --tokens -o json');
