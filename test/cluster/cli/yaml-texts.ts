import fc from 'fast-check';

// YAML as text, since a writer would never choose the spellings on which readers disagree.

const WORDS =
  `a admin y N yes No oN ON off true True tRUE ~ null Null nULL = << 0 -0 +1 010 08 0o17 0O17 0x1F -0X1f 0b11 0b-1
  1_000 _1 1_ 1e3 1E+3 1. .5 +.5 ._5 .5_0 1.10 1:30 190:20:30 1e999 .inf -.Inf .nan 9007199254740992 9007199254740993
  0xFFFFFFFFFFFFFFFFF 2027-01-31 2027-01-31T00:00:00Z a#b a:b it's say"so 1.2.3 -a é __proto__`.split(/\s+/);

const word = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(...WORDS) },
  { weight: 1, arbitrary: fc.stringMatching(/^[-+]?[0-9._][0-9_.ebox]{0,4}$/) },
);
const scalar = fc.oneof(
  { weight: 8, arbitrary: word },
  { weight: 1, arbitrary: word.map((text) => `'${text.replaceAll("'", "''")}'`) },
  { weight: 1, arbitrary: word.map((text) => JSON.stringify(text)) },
  { weight: 1, arbitrary: fc.tuple(fc.constantFrom('!!str', '!other'), word).map((parts) => parts.join(' ')) },
  {
    weight: 2,
    arbitrary: fc.constantFrom('*one', '*two', '*list', 'two words', '"a ]\nb"', "'a''\n\n# [b'", '"\\u00e9\\\n x"'),
  },
);
const key = fc.oneof(
  { weight: 12, arbitrary: fc.constantFrom('role', 'scope', 'name', 'a', 'b', 'c', 'd', 'e', '"role"', '"<<"') },
  { weight: 1, arbitrary: word },
);
const anchor = fc.constantFrom('', '', '', '', '', '&one ', '&list ');
const merge = fc.constantFrom('<<: *one', '<<: *two', '<<: [*one, *two]', '<<: [*two, *one]', '<<: {a: 1}');
const gap = fc.constantFrom('', ' ', ' ', '\n', '\n  ', '\n        ', ' # ] "\n');
const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });

function flow(depth: number): fc.Arbitrary<string> {
  if (depth === 0) return scalar;
  const between = (open, item, close) =>
    fc
      .tuple(anchor, gap, few(item), gap, gap)
      .map(([name, first, items, next, last]) => `${name}${open}${first}${items.join(`,${next}`)}${last}${close}`);
  const pair = fc.tuple(key, flow(depth - 1)).map((parts) => parts.join(': '));
  return fc.oneof(scalar, between('[', flow(depth - 1), ']'), between('{', fc.oneof(pair, pair, merge), '}'));
}

/** What follows a `key:` or a `-` that stands at `margin`. */
function block(depth: number, margin: string): fc.Arbitrary<string> {
  const line = `\n${margin}  `;
  const text = fc.constantFrom(' |', ' >-', ' |+', ' plain').map((head) => `${head}${line}[ a "b${line}c`);
  const inline = fc.oneof({ weight: 4, arbitrary: flow(2).map((it) => ` ${it}`) }, text, fc.constant(''));
  if (depth === 0) return inline;
  const inner = block(depth - 1, `${margin}  `);
  const pair = fc.tuple(key, inner).map((parts) => parts.join(':'));
  const pairs = few(fc.oneof(pair, pair, pair, merge), 1);
  const items = few(
    inner.map((it) => `-${it}`),
    1,
  );
  const lines = fc
    .tuple(anchor, fc.oneof(pairs, pairs, items))
    .map(([name, all]) => ` ${name}${line}${all.join(line)}`);
  return fc.oneof(inline, lines, lines);
}

export const yamlText = block(2, '').map(
  (value) => `one: &one {role: admin, a: 1}\ntwo: &two {role: viewer, b: 2}\nlist: &list [1]\nvalue:${value}\n`,
);
