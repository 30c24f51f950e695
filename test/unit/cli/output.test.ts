import { Writable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { csv } from '../../../src/cli/output/csv.ts';
import { codeBlock, inlineCode } from '../../../src/cli/output/markdown.ts';
import { print } from '../../../src/cli/output/print.ts';
import { table } from '../../../src/cli/output/table.ts';
import { painter, withProgress } from '../../../src/cli/output/terminal.ts';
import { json, plain } from '../../../src/cli/output/text.ts';

test('plain spells out what a terminal would act on, and keeps other text', () => {
  expect(plain('a\u001b[2J\u009b\r\n\u202eb')).toBe('a\\u001b[2J\\u009b\\r\\n\\u202eb');
  expect(plain('Zoë 山田 👩‍💻 CN=a\\,b')).toBe('Zoë 山田 👩‍💻 CN=a\\,b');
});

test('JSON is safe on a terminal and parses back', () => {
  expect(json('\u009b\u202e')).toBe('"\\u009b\\u202e"');
  fc.assert(fc.property(fc.string({ unit: 'binary' }), (text) => JSON.parse(json({ text })).text === text));
});

test('a table aligns wide and combining characters', () => {
  const rows = [
    ['山田', 'a'],
    ['e\u0301', 'b'],
    ['\t', ''],
  ];
  expect(table(['NAME', 'ROLE'], rows)).toBe('NAME   ROLE\n山田   a\ne\u0301      b\n\\t');
});

test('one very long cell does not widen its column', () => {
  expect(table(['A', 'B'], [['x'.repeat(100), 'y']]).split('\n')[0]).toBe('A   B');
});

test.each([
  ['=1+1', "'=1+1"],
  [' @SUM(A1)', "' @SUM(A1)"],
  ['+1', "'+1"],
  ['-1', "'-1"],
  ['a;=1', `"a;'=1"`],
  ['\t=1', '\\t=1'],
  ['CN="a",DC=b', '"CN=""a"",DC=b"'],
  ['ada@example.com', 'ada@example.com'],
])('CSV keeps %j as text', (value, cell) => {
  expect(csv(['h'], [[value]])).toBe(`h\n${cell}`);
});

test('text cannot leave Markdown code', () => {
  expect(inlineCode('`<b>@team')).toBe('`` `<b>@team ``');
  expect(codeBlock('diff', ['```', 'a\nb'])).toBe('````diff\n```\na\\nb\n````');
});

test.each([
  [true, {}, true],
  [false, {}, false],
  [true, { NO_COLOR: '1' }, false],
  [true, { NO_COLOR: '' }, true],
  [true, { TERM: 'dumb' }, false],
  [false, { FORCE_COLOR: '1' }, true],
  [true, { FORCE_COLOR: '0' }, false],
])('colour with a terminal %s and %j: %s', (isTTY, env, coloured) => {
  expect(painter({ isTTY, write() {} }, env)('red', 'x')).toBe(coloured ? '\u001b[31mx\u001b[0m' : 'x');
});

test.each([
  [true, '\r\u001b[KReading\r\u001b[K'],
  [false, ''],
])('progress with a terminal %s is erased, after a failure too', async (isTTY, expected) => {
  let written = '';
  const work = async (progress) => {
    progress('Reading');
    throw new Error('failed');
  };
  await expect(withProgress(work, { isTTY, write: (text) => (written += text) }, {})).rejects.toThrow('failed');
  expect(written).toBe(expected);
});

test('a closed pipe is no error, but a full disk is', async () => {
  const failing = (code) => new Writable({ write: (_, __, done) => done(Object.assign(new Error(code), { code })) });
  const pipe = failing('EPIPE');
  await print('a', pipe);
  await expect(print('b', pipe)).resolves.toBeUndefined();
  await expect(print('a', failing('ENOSPC'))).rejects.toThrow('Cannot write the output: ENOSPC');
});

test('a long text is printed whole, in pieces', async () => {
  const pieces: string[] = [];
  const stream = new Writable({
    write(chunk, _encoding, done) {
      pieces.push(String(chunk));
      done();
    },
  });
  const text = `${'👩'.repeat(333)}\n`.repeat(4000);
  await print(text, stream);
  expect([pieces.length, pieces.join('') === `${text}\n`]).toEqual([3, true]);
});
