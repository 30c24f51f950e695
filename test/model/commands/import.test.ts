import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { loadAll, YAML11_SCHEMA } from 'js-yaml';
import { importAccount } from '../../../src/systems/astra/audit/import.ts';
import { labelsOf } from '../../../src/systems/astra/simulator/objects.ts';
import { SWITCH_FLIPS } from '../../../src/systems/astra/simulator/switches.ts';
import { system } from '../../../src/systems/astra/system.ts';
import { readManifests } from '../../../src/cli/input/manifests.ts';
import { parseDocuments } from '../../../src/cli/input/yaml.ts';
import { plain } from '../../../src/cli/output/text.ts';
import { yamlDocuments } from '../../../src/cli/output/yaml.ts';
import { definitionsOf } from '../../../src/reconcile/index.ts';
import { binding, user, World } from './world.ts';

const imported = async (world, options?) => importAccount(await world.reader().contents(), options);
const namesOf = ({ manifests }, kind) =>
  manifests.filter((it) => it.kind === kind).map(({ metadata }) => metadata.name);
const inNamespace = (astra, name, cluster) => `namespaces:id='${astra.namespaces.byName(name, cluster).id}'.*`;

/** Astra's timestamps are whole seconds, so only this makes one object older than the next. */
const aSecondPasses = () => vi.setSystemTime(Date.now() + 1000);

/** Years of administration by hand. */
function populate(astra) {
  const person = (fields, ...grants) => {
    const { id } = astra.users.add(fields);
    for (const grant of grants) astra.bindings.add({ userID: id, role: 'member', ...grant });
    aSecondPasses();
    return id;
  };
  const postalAddress = {
    addressCountry: 'NO',
    addressLocality: 'Oslo',
    addressRegion: 'Oslo',
    postalCode: '0150',
    streetAddress1: '1',
  };
  person(
    { email: 'Ada@example.com', firstName: 'yes', phone: '+4712345', postalAddress, labels: { team: '1e3' } },
    {},
    { role: 'admin' },
  );
  person(
    { email: 'a_b@example.com' },
    { roleConstraints: [inNamespace(astra, 'shop', 'staging'), "namespaces:kubernetesLabels='env=dev'.*"] },
  );
  person(
    { email: 'a-b@example.com', firstName: '\u001b[2J\u202e' },
    { roleConstraints: [] },
    { roleConstraints: ['namespaces:*'] },
    {},
  );
  person({ email: '山田@例え.jp', authProvider: 'ldap', authID: 'CN=Yamada\\, T,DC=example' });
  person({ email: `${'long'.repeat(30)}@example.com` }, { roleConstraints: [`namespaces:id='${astra.accountID}'.*`] });
  astra.users.update(person({ email: 'left@example.com' }, {}), { isEnabled: 'false' });
  astra.users.update(person({ email: 'suspended@example.com' }, {}), { state: 'suspended' });
  person({ email: 'scoped@example.com' }, { role: 'admin', roleConstraints: [inNamespace(astra, 'shop', 'prod')] });
  for (const authID of ['CN=SREs,OU=A,DC=example', 'CN=SREs,OU=B,DC=example', 'CN=运维,DC=example']) {
    astra.bindings.add({ groupID: astra.groups.add({ authID }).id, role: 'viewer' });
    aSecondPasses();
  }
}

/** Every object, without the owner label and what Astra itself notes of a write. */
const stateOf = ({ users, groups, bindings, tokens }) =>
  [users, groups, bindings, tokens]
    .flatMap((collection) => collection.list())
    .map((object) => {
      const { 'astra-operator.io/owner': _owner, ...labels } = labelsOf(object);
      return { ...object, metadata: labels, roleConstraints: object.roleConstraints?.toSorted() };
    });

async function applyAsPrinted(world, { manifests }) {
  const stdin = Readable.from([Buffer.from(yamlDocuments(manifests))]);
  const read = await readManifests(['-'], definitionsOf(system), { stdin, namespace: 'identity' });
  const documents = read.map(({ type, manifest }) => ({ kind: type.kind, ...manifest }));
  await world.sync(documents);
  return documents;
}

const flips = [{}, ...SWITCH_FLIPS.filter((flip) => !('secondBinding' in flip))];

test.each(flips)('applying an import changes nothing but owner labels, with %j', async (switches) => {
  const world = new World({ switches });
  populate(world.astra);
  const before = stateOf(world.astra);
  const first = await imported(world);
  const documents = await applyAsPrinted(world, first);

  expect(stateOf(world.astra)).toEqual(before);
  expect(documents).toHaveLength(before.length - world.astra.tokens.size);
  for (const document of documents) expect(await world.rig.ready(document)).toMatchObject({ status: 'True' });
  expect(await world.plan(documents, { prune: true })).toMatchObject({ changes: [], problems: [] });
  expect(await imported(world)).toEqual(first);
});

test('writes names in place of ids, and only what is set', async () => {
  const world = new World();
  populate(world.astra);
  const { manifests, warnings } = await imported(world, { namespace: 'identity', account: 'main' });
  const first = manifests.findIndex(({ spec }) => spec.email === 'a_b@example.com');
  const common = { adoptionPolicy: 'IfUnowned', accountRef: { name: 'main' } };
  expect(manifests.slice(first, first + 2).map(({ metadata, spec }) => ({ metadata, spec }))).toEqual([
    {
      metadata: { name: 'a-b-at-example.com', namespace: 'identity' },
      spec: { email: 'a_b@example.com', authProvider: 'local', ...common },
    },
    {
      metadata: { name: 'a-b-at-example.com-member', namespace: 'identity' },
      spec: {
        userRef: { name: 'a-b-at-example.com' },
        role: 'member',
        scope: { namespaces: [{ name: 'shop', cluster: 'staging' }], namespaceLabels: ['env=dev'] },
        ...common,
      },
    },
  ]);
  expect(warnings).toEqual([
    expect.stringContaining('Only observing the admin binding of user scoped@example.com'),
    expect.stringContaining('Only observing user suspended@example.com'),
  ]);
});

test('a new namesake renames nothing', async () => {
  const world = new World();
  populate(world.astra);
  const before = await imported(world);
  world.astra.users.add({ email: 'a+b@example.com' });
  world.astra.groups.add({ authID: 'CN=SREs,OU=0,DC=example' });
  expect((await imported(world)).manifests).toEqual(expect.arrayContaining(before.manifests));
});

test("an owned object keeps its resource's name, and a parked user stays parked", async () => {
  const world = new World();
  await world.sync([user('ada'), binding('reader', 'ada', 'viewer'), user('bob'), binding('gone', 'bob', 'admin')]);
  await world.sync([], [binding('gone', 'bob', 'admin')]);
  const before = stateOf(world.astra);
  const result = await imported(world);
  expect(namesOf(result, 'AstraUser')).toEqual(['ada', 'bob', 'operator-at-example.com']);
  expect(namesOf(result, 'AstraRoleBinding')).toEqual(['reader', 'operator-at-example.com-owner']);
  await applyAsPrinted(world, result);
  expect(stateOf(world.astra)).toEqual(before);
});

test('an import of what is unmanaged replaces no resource, so a temporary grant still ends', async () => {
  const world = new World();
  const { astra } = world;
  const temporary = binding('on-call', 'ada', 'admin', { expiresAt: '2030-01-01T00:10:00Z' });
  const elsewhere = [
    user('bob', {}, 'team'),
    user('c'.repeat(70), { email: 'cy@example.com' }),
    user('dee', {}, 'team'),
  ];
  await world.sync([user('ada'), temporary, ...elsewhere]);
  const idOf = (name) => astra.users.byEmail(`${name}@example.com`).id;
  for (const name of ['ada', 'bob', 'cy']) astra.bindings.add({ userID: idOf(name), role: 'viewer' });

  const result = await imported(world, { namespace: 'identity', unmanaged: true });
  expect(namesOf(result, 'AstraUser')).toEqual(['operator-at-example.com']);
  expect(namesOf(result, 'AstraRoleBinding')).toEqual(['ada-viewer', 'operator-at-example.com-owner']);
  expect(result.warnings).toEqual([
    expect.stringMatching(/^Left out the viewer binding of user bob@example.com: .* prod\.team\.bob/),
    expect.stringContaining('Left out the viewer binding of user cy@example.com'),
  ]);
  for (const document of await applyAsPrinted(world, result))
    expect(await world.rig.ready(document)).toMatchObject({ status: 'True' });
  await world.rig.advance(600_000);
  expect(astra.bindings.of(idOf('ada')).map(({ role }) => role)).toEqual(['viewer']);
});

test('leaves out, and names, what no manifest can stand for', async () => {
  const world = new World();
  const { astra } = world;
  astra.groups.add({ authID: 'CN=Twin,DC=example' });
  await world.rig.advance(1000);
  astra.bindings.add({ groupID: astra.groups.add({ authID: 'cn=twin, dc=example' }).id, role: 'admin' });
  astra.users.add({ email: 'ada@example.com', phone: '1'.repeat(64) });
  astra.namespaces.add({ name: 'shop', cluster: 'prod' });
  astra.bindings.add({
    userID: astra.operatorUserID,
    role: 'viewer',
    roleConstraints: [inNamespace(astra, 'shop', 'prod')],
  });
  const before = stateOf(astra);
  const result = await imported(world);
  expect(result.warnings).toEqual([
    expect.stringContaining('Not managing the phone of user ada@example.com'),
    expect.stringContaining('Left out group cn=twin, dc=example'),
  ]);
  await applyAsPrinted(world, result);
  expect(stateOf(astra)).toEqual(before);
});

test('of twins made in one second, takes the one that the operator finds', async () => {
  const world = new World();
  const { astra } = world;
  astra.groups.add({ id: 'bbbbbbbb-0000-4000-8000-000000000000', authID: 'CN=Twin,DC=example' });
  astra.groups.add({ id: 'aaaaaaaa-0000-4000-8000-000000000000', authID: 'cn=twin, dc=example' });
  const before = stateOf(astra);
  await applyAsPrinted(world, await imported(world));
  expect(stateOf(astra)).toEqual(before);
});

test.each(['e1', '-E9', '09_', '8_E9', '0_992', '0_x1F', '0B1', '+0o7'])(
  'quotes %s, which a reader may take for a number',
  (text) => {
    expect(yamlDocuments([{ text, number: 1 }])).toMatch(/^text: (["']).*\1\nnumber: 1$/);
  },
);

test('any text prints safely, and a YAML 1.1 reader gets it back', () => {
  const tricky = fc.constantFrom(
    'y',
    'on',
    '~',
    '0o17',
    '017',
    '1_000',
    '1:30',
    '2027-01-31',
    '<<',
    '=',
    'a\n\n',
    ' a\u202e\n',
    '\u0085',
  );
  fc.assert(
    fc.property(fc.oneof(tricky, fc.string({ unit: 'binary' }), fc.string()), (text) => {
      const printed = yamlDocuments([{ [`k${text}`]: text }, { text }]);
      expect(printed.split('\n').map(plain).join('\n')).toBe(printed);
      const written = [{ [`k${text}`]: text }, { text }];
      expect(parseDocuments(printed, 'import').map(({ value }) => value)).toEqual(written);
      expect(loadAll(printed, { schema: YAML11_SCHEMA })).toEqual(written);
    }),
    { numRuns: 500 },
  );
});
