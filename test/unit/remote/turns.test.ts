import { expect, test } from 'vitest';
import { Priority } from '../../../src/remote/priority.ts';
import { Turns } from '../../../src/remote/turns.ts';

const line = (namespace, priority) => ({ urgency: { namespace, priority } });

/** Who gets each of `count` turns, while all these lines stay full. */
const serve = (turns, lines, count) =>
  Array.from({ length: count }, () => {
    const { urgency } = turns.next(lines);
    turns.take(urgency);
    return urgency.namespace;
  });

test('namespaces at one priority alternate', () => {
  const lines = [line('a', Priority.edit), line('b', Priority.edit)];
  expect(serve(new Turns(), lines, 4)).toEqual(['a', 'b', 'a', 'b']);
});

test('endless revocations leave an edit one turn in five', () => {
  const served = serve(new Turns(), [line('a', Priority.revocation), line('b', Priority.edit)], 100);
  expect(served.filter((namespace) => namespace === 'b')).toHaveLength(20);
});

test('a high role passes the revocations of a hundred other namespaces', () => {
  const [turns, others] = [new Turns(), Array.from({ length: 100 }, (_, it) => line(`${it}`, Priority.revocation))];
  serve(turns, others, 200);
  expect(serve(turns, [...others, line('admin', -2)], 3)).toEqual(['admin', 'admin', 'admin']);
});
