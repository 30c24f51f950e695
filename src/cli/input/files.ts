import { createReadStream } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { getSystemErrorMap } from 'node:util';
import { plain } from '../output/text.ts';
import { decode } from './decode.ts';
import { InputError, refusal } from './mistakes.ts';
import { chartRefusal, KUSTOMIZATION_FILES, onlyLists, RENDER_KUSTOMIZATION } from './unrendered.ts';

export const MAX_FILE_MIB = 64;
const STDIN = '-';
const MANIFEST_FILE = /\.(ya?ml|json)$/i;

export interface InputFile {
  path: string;
  /** Found in a folder rather than named by the user, so it may be no manifest at all. */
  found: boolean;
}

/** How messages name a path. */
export const displayName = (path: string): string => (path === STDIN ? '<stdin>' : plain(path));

export const tooLarge = (name: string): InputError =>
  refusal(name, `is larger than the limit of ${MAX_FILE_MIB} MiB. Split it.`);

function unreadable(path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { errno = 0, message, path: failed = path } = error as NodeJS.ErrnoException;
  return refusal(displayName(failed), getSystemErrorMap().get(errno)?.[1] ?? plain(message));
}

/** The decoded text of a file, or of standard input for `-`. */
export async function readText(path: string, stdin?: Readable): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    // Counted while reading, since a pipe has no size to ask for.
    const stream = path === STDIN ? (stdin ?? process.stdin) : createReadStream(path);
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_FILE_MIB * 2 ** 20) throw tooLarge(displayName(path));
      chunks.push(chunk);
    }
  } catch (error) {
    throw unreadable(path, error);
  }
  return decode(Buffer.concat(chunks), displayName(path));
}

/** The file itself, or a folder's YAML and JSON files at any depth. `seen` keeps each file and folder to one visit. */
export async function listFiles(path: string, seen: Set<string>): Promise<InputFile[]> {
  try {
    if (path !== STDIN && (await stat(path)).isDirectory()) return await listFolder(path, seen);
    return (await isFirstVisit(path, seen)) ? [{ path, found: false }] : [];
  } catch (error) {
    throw unreadable(path, error);
  }
}

async function isFirstVisit(path: string, seen: Set<string>): Promise<boolean> {
  // A shell's `<(command)` has no real path.
  const real = path === STDIN ? path : await realpath(path).catch(() => path);
  return !seen.has(real) && Boolean(seen.add(real));
}

async function listFolder(folder: string, seen: Set<string>): Promise<InputFile[]> {
  if (!(await isFirstVisit(folder, seen))) return [];
  const names = (await readdir(folder)).filter((name) => !name.startsWith('.') && name !== 'node_modules');
  const chart = chartRefusal(folder, names);
  if (chart) throw chart;
  const files = new Map<string, InputFile[]>();
  for (const name of names.sort().filter((it) => !KUSTOMIZATION_FILES.includes(it))) {
    const path = join(folder, name);
    const isManifest = MANIFEST_FILE.test(name);
    // A broken link matters only where a manifest would be missed.
    const entry = isManifest ? await stat(path) : await stat(path).catch(() => undefined);
    if (entry?.isDirectory()) files.set(name, await listFolder(path, seen));
    else if (isManifest && entry?.isFile())
      files.set(name, (await isFirstVisit(path, seen)) ? [{ path, found: true }] : []);
  }
  const entries = [...files].flatMap(([name, found]) => (found.length > 0 || MANIFEST_FILE.test(name) ? name : []));
  for (const path of names.filter((it) => KUSTOMIZATION_FILES.includes(it)).map((it) => join(folder, it))) {
    if (!onlyLists(await readText(path), displayName(path), entries))
      throw refusal(displayName(folder), RENDER_KUSTOMIZATION);
  }
  return [...files.values()].flat();
}
