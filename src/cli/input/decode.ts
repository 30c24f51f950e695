import { isUtf8 } from 'node:buffer';
import { refusal } from './mistakes.ts';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32';

/** By the byte-order mark, else by the zero bytes that ASCII characters have in the wider encodings. */
function detectEncoding(bytes: Buffer): Encoding {
  const start = bytes.toString('hex', 0, 4);
  if (/^(0000|fffe0000|..000000)/.test(start)) return 'utf-32';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  const zero = bytes.subarray(0, 4).indexOf(0);
  if (zero === -1) return 'utf-8';
  return zero % 2 === 0 ? 'utf-16be' : 'utf-16le';
}

function firstInvalidLine(bytes: Buffer): number {
  let line = 1;
  for (let start = 0, end = bytes.indexOf('\n'); end !== -1; start = end + 1, end = bytes.indexOf('\n', start)) {
    if (!isUtf8(bytes.subarray(start, end))) break;
    line++;
  }
  return line;
}

/** The text of a user's file, with `\n` line ends. A legacy code page is refused, since a guess could change a name. */
export function decode(bytes: Buffer, file: string): string {
  const encoding = detectEncoding(bytes);
  if (encoding === 'utf-32') throw refusal(file, 'is UTF-32 or not text. Save it as UTF-8.');
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const place = encoding === 'utf-8' ? `${file}:${firstInvalidLine(bytes)}` : file;
    throw refusal(place, `is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`);
  }
  // Files joined with `cat` keep a mark at the start of each.
  return text.replace(/\r\n?/g, '\n').replace(/^\ufeff+/gm, '');
}
