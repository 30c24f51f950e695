import type { Writable } from 'node:stream';
import { UserError } from '../user-error.ts';
import { plain } from './text.ts';

const handledByCallback = (): void => {};

/** A write copies its text twice, so a long one goes out in pieces. */
const PIECE_LENGTH = 1_000_000;

/** Writes `text` and a newline, and resolves once they are out. A reader that has left, as `head` does, is no error. */
export async function print(text: string, stream: Writable = process.stdout): Promise<void> {
  let rest = text;
  for (let end = rest.indexOf('\n', PIECE_LENGTH); end >= 0; end = rest.indexOf('\n', PIECE_LENGTH)) {
    await printPiece(rest.slice(0, end), stream);
    rest = rest.slice(end + 1);
  }
  await printPiece(rest, stream);
}

function printPiece(text: string, stream: Writable): Promise<void> {
  if (stream.destroyed) return Promise.resolve();
  stream.off('error', handledByCallback).on('error', handledByCallback);
  return new Promise((resolve, reject) => {
    stream.write(`${text}\n`, (error?: NodeJS.ErrnoException | null) => {
      if (!error || error.code === 'EPIPE') resolve();
      else reject(new UserError(`Cannot write the output: ${error.message}`));
    });
  });
}

/** A remark for the person, on stderr, so that it stays out of a redirected result. */
export const remark = (text: string): Promise<void> => print(plain(text), process.stderr);
