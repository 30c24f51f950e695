import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { readInput, readManifests } from '../../../src/cli/input/manifests.ts';
import { parseDocuments } from '../../../src/cli/input/yaml.ts';
import { time } from '../../../src/schema/fields.ts';
import { UserError } from '../../../src/cli/user-error.ts';
import { LIMIT } from '../../../src/schema/limits.ts';
import { scratch } from './scratch.ts';

const type = { group: 'example.io', version: 'v1', kind: 'Person', plural: 'people', namespaced: true };
const spec = z.strictObject({
  email: z.string(),
  enabled: z.boolean().default(true),
  role: z.enum(['viewer', 'member']).optional(),
  places: z.array(z.strictObject({ cluster: z.string().optional() })).optional(),
});
const kinds = [
  { type, spec },
  { type: { ...type, kind: 'Account', plural: 'accounts', namespaced: false }, spec },
];

const person = (name, rest = '') =>
  `apiVersion: example.io/v1\nkind: Person\nmetadata:\n  name: ${name}\nspec:\n  email: zoë@example.com\n${rest}`;
const object = (name) => ({ apiVersion: 'example.io/v1', kind: 'Person', metadata: { name }, spec: { email: 'a' } });
const piped = (content) => ({ stdin: Readable.from([Buffer.from(content)]) });
const read = (content) => readManifests(['-'], kinds, piped(content));
const names = (manifests) => manifests.map(({ manifest }) => manifest.metadata.name);

async function refusal(reading) {
  const error = await reading.catch((caught) => caught);
  expect(error).toBeInstanceOf(UserError);
  return error.message;
}

describe('forms of input', () => {
  const text = person('zoe');
  const utf16 = (content) => Buffer.from(content, 'utf16le');

  test.each([
    ['UTF-8', text],
    ['a byte-order mark', `\ufeff${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['UTF-16LE', utf16(`\ufeff${text}`)],
    ['UTF-16BE', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16LE with no mark', utf16(text)],
    ['UTF-16BE with no mark', utf16(text).swap16()],
  ])('reads %s', async (_, content) => {
    const manifest = {
      metadata: { name: 'zoe', namespace: 'default' },
      spec: { email: 'zoë@example.com', enabled: true },
    };
    expect(await read(content)).toEqual([{ type, manifest, source: '<stdin>:1' }]);
  });

  test.each([
    ['documents', `---\n${person('a')}---\n# nothing\n---\n${person('b')}`],
    ['joined files with marks', `\ufeff${person('a')}---\n\ufeff${person('b')}`],
    ['a List in JSON with tabs', JSON.stringify({ kind: 'List', items: [object('a'), object('b')] }, null, '\t')],
    ['JSON lines', `${JSON.stringify(object('a'))}\n${JSON.stringify(object('b'))}\n`],
    ['indented JSON objects', `${JSON.stringify(object('a'), null, 2)}\n${JSON.stringify(object('b'), null, 2)}`],
  ])('reads several resources from %s', async (_, content) => {
    expect(names(await read(content))).toEqual(['a', 'b']);
  });

  test('reads YAML as kubectl does', async () => {
    const [{ manifest }] = await read(person('a', '  <<: {enabled: no}\n  role:\n  places: [{cluster: 2027-01-31}]'));
    expect(manifest.spec).toEqual({ email: 'zoë@example.com', enabled: false, places: [{ cluster: '2027-01-31' }] });
  });

  test.each([
    ['a "]" level with its key', '  places: [\n    {cluster: a b},\n  ]'],
    ['items at the margin', '  places: [ # ]\n{cluster: a\nb}\n]'],
    ['a quoted value at the margin', '  places:\n  - cluster: "a\nb"'],
    ['a merge below a field that it agrees with', '  places:\n  - cluster: a b\n    <<: {cluster: a b}'],
    ['a field below a merge', '  places:\n  - <<: {cluster: x}\n    cluster: a b'],
  ])('reads %s', async (_, rest) => {
    expect((await read(person('a', rest)))[0].manifest.spec.places).toEqual([{ cluster: 'a b' }]);
  });

  test('keeps count of the lines of a long file', async () => {
    const many = Array.from({ length: 4000 }, (_, n) => person(`p${n}`, n === 3000 ? '  places: [\n  ]\n' : '\n\n'));
    expect((await read(many.join('---\n'))).map(({ source }) => source)).toEqual(
      many.map((_, n) => `<stdin>:${9 * n + 1}`),
    );
  });

  test("leaves another tool's merges and numbers to that tool", async () => {
    const other = 'apiVersion: a/v1\nkind: Other\nid: 12345678901234567890\n<<: {id: 1}\n---\n';
    expect(names(await read(other + person('a')))).toEqual(['a']);
  });

  test('refuses a limit that was left with no value, since unset it limits nothing', async () => {
    const limited = [{ type, spec: z.strictObject({ email: z.string(), scope: z.object({}).optional().meta(LIMIT) }) }];
    const reading = readManifests(['-'], limited, piped(person('a', '  scope:\n    # namespaces: [shop]\n')));
    expect(await refusal(reading)).toMatch(/:7: spec.scope: has no value/);
  });

  test('drops what the API server adds, and the namespace of a cluster-scoped kind', async () => {
    const metadata = { name: 'a', namespace: 'x', uid: 'u', managedFields: [{}], resourceVersion: '4', generation: 2 };
    const [{ manifest }] = await read(JSON.stringify({ ...object('a'), kind: 'Account', metadata, status: { id: 1 } }));
    expect(manifest).toEqual({ metadata: { name: 'a' }, spec: { email: 'a', enabled: true } });
  });

  test('skips other kinds, and keeps Secrets that it can read', async () => {
    const secret = 'apiVersion: v1\nkind: Secret\nmetadata: {name: s}\ndata: {a: YQ==}\nstringData: {b: b}\n';
    const content = ['apiVersion: apps/v1\nkind: Deployment\n', secret, `${secret}sops: {}\n`].join('---\n');
    expect(await readInput(['-'], kinds, { ...piped(content), namespace: 'team' })).toEqual({
      manifests: [],
      secrets: [{ metadata: { name: 's', namespace: 'team' }, data: { a: 'YQ==', b: 'Yg==' } }],
      configMaps: [],
      skipped: 2,
    });
  });

  test('walks folders, once each, past hidden and unrelated files', async () => {
    const folder = scratch({
      'b.yaml': person('b'),
      'a/deep/a.YML': person('a'),
      'c.json': JSON.stringify(object('c')),
      '.github/ci.yaml': '{{',
      'README.md': '{{',
      'values.yaml': 'replicas: 2',
    });
    symlinkSync(folder, join(folder, 'a', 'loop'));
    expect(names(await readManifests([folder, join(folder, 'b.yaml')], kinds))).toEqual(['a', 'b', 'c']);
  });
});

describe('mistakes', () => {
  test.each([
    [person('a', '  enabeld: true'), '<stdin>:7: spec.enabeld: unknown field; did you mean "enabled"?'],
    [
      person('a', '  places:\n  - {}\n  - clustre: x'),
      '<stdin>:9: spec.places[1].clustre: unknown field; did you mean "cluster"?',
    ],
    [person('a', '  shoeSize:'), ':7: spec.shoeSize: unknown field; the fields here are email, enabled, role, places'],
    [person('a', '  role: Member'), ':7: spec.role: must be one of viewer, member; did you mean "member"?'],
    [
      person('a', '  places: [{cluster: 12}]'),
      'cluster: must be text, but YAML reads it as a number: put it in quotes',
    ],
    [person('a').replace('email', 'role'), ':5: spec.email: is required'],
    [person('Ada'), ':4: metadata.name: must be lower-case'],
    [person('a\n  namespace: Team'), ':5: metadata.namespace: must be lower-case'],
    [person('a\n  namepsace: x'), ':5: metadata.namepsace: unknown field; did you mean "namespace"?'],
    [person('a').replace('Person', 'Persn'), ':2: kind: unknown in example.io; did you mean "Person"?'],
    [person('a').replace('v1', 'v2'), ':1: apiVersion: must be example.io/v1 for Person'],
    [person('a').replace('example.io', 'exmaple.io'), ':1: apiVersion: must be example.io/v1 for Person'],
    [person('a').replace('kind', 'Kind'), ':1: kind: is required'],
    [person('a', '  email: again'), ':7: is not valid YAML or JSON: duplicated mapping key'],
    [
      `${person('a')}---\n${person('a\n  namespace: default')}`,
      ':11: metadata.name: Person default/a is already declared at <stdin>:1',
    ],
    [`kind: List\nitems:\n- ${JSON.stringify(object('a'))}\n- ${JSON.stringify(object('B'))}`, ':4: metadata.name:'],
    [person('a', '  role: viewer\n  <<: {role: member}'), ':7: spec.role: is ambiguous: kubectl takes the value'],
    [person('a', '  <<: {role: viewer}\n  <<: {role: member}'), 'spec.role: is ambiguous'],
    [person('a', '  places: &all [{}]\n  <<: *all'), ':8: is not valid YAML or JSON: "<<" merges a mapping'],
    [person('a', '  places: [{cluster:}]'), 'cluster: kubectl takes the colon for a part of this name'],
    [`${person('a')}...\n${person('b')}`, ':8: follows a "..." line'],
    [`${person('a')}--- ${JSON.stringify(object('b'))}`, ':7: has text after "---"'],
    [person('a', '  # a note\u2028  role: member'), ':7: has an unseen character'],
    [person('a\n  labels: {team: Payments EU}'), ':5: metadata.labels.team: must be at most 63 letters'],
    [person(`a\n  labels: {team: ${'x'.repeat(64)}}`), 'metadata.labels.team: must be at most 63'],
    [person('a\n  labels: {Example.com/a: b}'), 'metadata.labels.Example.com/a: as a key'],
    [person('a\n  annotations: {a b: c}'), 'metadata.annotations.a b: as a key'],
    [person(`a\n  annotations: {a: ${'x'.repeat(2 ** 18)}}`), 'must be at most 256 KiB together'],
    ['kind: List\nitem: []', ':1: items: is required'],
    [`\`\`\`yaml\n${person('a')}\`\`\``, ':1: has a Markdown fence'],
    [person('a', '  role:\u00a0member'), ':7: has a no-break space'],
    ['// a user\n{}', ':1: has a // comment'],
    ['- a\n- b', ':1: is not a resource'],
    [person('a', '  "\\e[2J": 1'), 'spec.\\u001b[2J: unknown field'],
    [Buffer.from(person('a'), 'latin1'), '<stdin>:6: is not valid UTF-8'],
    [Buffer.from([0xff, 0xfe, 0, 0, 97, 0, 0, 0]), 'is UTF-32'],
  ])('%#: names the place and the cause', async (content, message) => {
    expect(await refusal(read(content))).toContain(message);
  });

  test('reports those of every file at once', async () => {
    const folder = scratch({
      'a.yaml': 'a: [',
      'b.yaml': person('B', '  role: x'),
      'c.yaml': 'metadata: {}\nspec: {}',
    });
    const message = await refusal(readManifests([folder, join(folder, 'gone')], kinds));
    expect(message.replaceAll(`${folder}/`, '').split('\n')).toEqual([
      '5 problems:',
      expect.stringMatching(/^a.yaml:\d: is not valid YAML/),
      expect.stringMatching(/^b.yaml:4: metadata.name/),
      expect.stringMatching(/^b.yaml:7: spec.role/),
      'c.yaml:1: apiVersion: is required',
      'gone: no such file or directory',
    ]);
  });

  test("reports a document's in the order of their lines", async () => {
    const message = await refusal(read(person('a', '  enabeld: true\n\n\n  role: x\nspex: 1')));
    expect(message.match(/(?<=^<stdin>:)\d+/gm)).toEqual(['7', '10', '11']);
  });

  test.each([
    [person('b', '  role: x'), /:14: spec.role: .* \(Person default\/b\)$/],
    [person('b', '  role: [x'), /is not valid YAML.* \(Person b\)$/],
    [JSON.stringify({ kind: 'List', items: [object('b'), object('C')] }), /\(Person default\/C\)$/],
  ])('%#: one from a pipe names its resource', async (content, message) => {
    expect(await refusal(read(`${person('a')}---\n${content}`))).toMatch(message);
  });

  test.each([
    ['2027-01-31 00:00:00Z', 'needs a "T" between the day and the time: write 2027-01-31T00:00:00Z'],
    ['2027-01-31T00:00:00+0100', 'needs its zone as +01:00: write 2027-01-31T00:00:00+01:00'],
    ['2027-01-31T09:30:00', 'lacks a zone: for UTC, write 2027-01-31T09:30:00Z'],
    ['2027-01-31', 'lacks a time of day and a zone: for UTC, write 2027-01-31T00:00:00Z'],
    ['2027-02-30T00:00:00Z', 'names a day or a time of day that does not exist'],
    ['01/02/2027', 'is not a time in the form 2027-01-31T00:00:00Z'],
  ])('says what is wrong with the time %s', async (text, message) => {
    const timed = [{ type, spec: spec.extend({ at: time.optional() }) }];
    expect(await refusal(readManifests(['-'], timed, piped(person('a', `  at: ${text}`))))).toContain(`at: ${message}`);
  });

  test.each(['9007199254740993', '0.12345678901234567891', '0xFFFFFFFFFFFFFFFF', '1e-999'])(
    'never rounds %s',
    async (n) => {
      const open = [{ type, spec: z.unknown() }];
      const json = JSON.stringify(object('a')).replace('"email":"a"', `"size": ${n}`);
      for (const content of [person('a', `  size: ${n}`), json]) {
        expect(await refusal(readManifests(['-'], open, piped(content)))).toContain('spec.size: has more digits');
      }
      expect(() => parseDocuments(`size: ${n}`, 'policy.yaml')).toThrow('policy.yaml:1: size: has more digits');
    },
  );

  test('a syntax error quotes none of the file', async () => {
    expect(await refusal(read('password: hunter2\n  x: [\n'))).not.toContain('hunter2');
  });
});

describe('folders that must be rendered', () => {
  test.each([
    [{ 'kustomization.yaml': 'namespace: team\nresources: [a.yaml]' }, 'use plan -k'],
    [{ 'kustomization.yaml': 'resources: [a.yaml, ../base]' }, 'use plan -k'],
    [{ 'kustomization.yaml': 'resources: [a.yaml]', 'unlisted.yaml': person('b') }, 'use plan -k'],
    [{ 'prod/Kustomization': 'resources: [../a.yaml]' }, 'prod: is a kustomization'],
    [{ 'Chart.yaml': 'name: x', 'templates/b.yaml': person('b') }, 'is a Helm chart. Render it first'],
  ])('%#: are refused', async (files, message) => {
    expect(await refusal(readManifests([scratch({ 'a.yaml': person('a'), ...files })], kinds))).toContain(message);
  });

  test('a kustomization that only lists its files renders to those files', async () => {
    const folder = scratch({
      'kustomization.yaml': 'resources: [./a.yaml, b/]',
      'a.yaml': person('a'),
      'b/b.yaml': person('b'),
    });
    expect(names(await readManifests([folder], kinds))).toEqual(['a', 'b']);
  });
});

describe('limits', () => {
  const laughs = Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`).join('\n');

  test.each([
    ['nesting', '['.repeat(100_000), 'nests deeper than the limit of 64 levels'],
    ['an alias bomb', `a0: &a0 lol\n${laughs}`, 'aliases expand past the limits'],
    ['an alias of itself', 'a: &a [*a]', 'aliases expand past the limits'],
    [
      'nesting by aliases',
      Array.from({ length: 70 }, (_, n) => `a${n}: &a${n} [${n ? `*a${n - 1}` : ''}]`).join('\n'),
      'aliases expand',
    ],
    ['a crowd of nested lists', `${'- '.repeat(50)}1\n`.repeat(60_000), 'more than the limit of 3,000,000'],
    ['a crowd of tiny values', `[${'1,'.repeat(3_000_001)}]`, 'more than the limit of 3,000,000'],
  ])('refuses %s', async (_, content, message) => {
    expect(await refusal(read(content))).toContain(message);
  });

  test('stops reading an endless stream', async () => {
    const chunk = Buffer.alloc(2 ** 20, '#');
    const stdin = new Readable({ read: () => stdin.push(chunk) });
    expect(await refusal(readManifests(['-'], kinds, { stdin }))).toContain('larger than the limit of 64 MiB');
  });
});
