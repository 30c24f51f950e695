import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { useSharedCluster } from '../support/cluster.ts';
import { binding, type Draft, group, token, user } from '../support/manifests.ts';
import { openSite, type Site } from '../support/site.ts';

const cluster = useSharedCluster({ operator: false });
const [ada, lin] = [user('ada'), user('lin', { authProvider: 'local' })];
let site: Site;

beforeAll(async () => {
  site = await openSite(cluster.plane);
  await site.create(ada, lin);
});
afterAll(() => site.close());

const apply = (draft: Draft) =>
  site.kubectl(['apply', '--dry-run=server', '-f', '-'], JSON.stringify(site.manifest(draft)));

const aUser = (spec: object) => () => user('new', spec);
const aBinding = (spec: object) => () => binding('new', ada, spec);
const theAccount = (spec: object) => () => site.accountDraft(spec);
const anAccount = (spec: object) => () => ({ ...site.accountDraft(spec), name: 'new' });

const EXACTLY_ONE = 'write exactly one of userRef and groupRef';
const DURATION = 'such as 90s or 1h30m';
const TIME = 'write a time with its zone, such as 2027-01-31T00:00:00Z';
const RESERVED = 'write label names that do not start with astra-operator.io/';

describe.concurrent('kubectl apply', () => {
  test.for<[string, () => Draft, string | RegExp]>([
    ['an unknown role', aBinding({ role: 'boss' }), 'supported values: "viewer", "member", "admin", "owner"'],
    ['both userRef and groupRef', aBinding({ groupRef: { name: 'sres' } }), EXACTLY_ONE],
    ['neither userRef nor groupRef', aBinding({ userRef: undefined }), EXACTLY_ONE],
    ['an empty scope', aBinding({ scope: {} }), 'For every namespace remove scope; for none write roleConstraints: []'],
    ['a scope on an admin', aBinding({ role: 'admin', scope: { namespaceLabels: ['a=b'] } }), 'remove scope'],
    ['a misspelt scope', aBinding({ scopes: { namespaceLabels: ['a=b'] } }), 'unknown field "spec.scopes"'],
    [
      'a label with a quote',
      aBinding({ scope: { namespaceLabels: ["a=b'"] } }),
      'write a Kubernetes label as key=value',
    ],
    ['a pattern as a namespace', aBinding({ scope: { namespaces: [{ name: 'team-*' }] } }), 'write a namespace name'],
    ['an email as a reference', aBinding({ userRef: { name: 'ada@example.com' } }), 'write a Kubernetes name'],
    ['a date with no time', aBinding({ expiresAt: '2027-01-31' }), TIME],
    ['a day that does not exist', aBinding({ expiresAt: '2027-02-30T00:00:00Z' }), TIME],
    ['a zone that does not exist', aBinding({ expiresAt: '2027-01-31T00:00:00+99:00' }), TIME],
    ['a time with a decimal comma', aBinding({ expiresAt: '2027-01-31T00:00:00,5Z' }), TIME],
    ['a first name of 64 characters', aUser({ firstName: 'a'.repeat(64) }), /may not be (more|longer) than 63/],
    ['a name as an email', aUser({ email: 'ada' }), 'write an email address, such as ada@example.com'],
    ['a DN on a local user', aUser({ authID: 'CN=ada' }), 'write authProvider: ldap, or remove authID'],
    [
      'a password on an LDAP user',
      aUser({ authProvider: 'ldap', initialPassword: { secretRef: { name: 'password' } } }),
      'write authProvider: local, or remove initialPassword',
    ],
    ['the owner label', aUser({ labels: { 'astra-operator.io/owner': 'me' } }), RESERVED],
    ['the parked label', aBinding({ labels: { 'astra-operator.io/parked': 'true' } }), RESERVED],
    ['a read-only label', () => group('new', { labels: { 'astra.netapp.io/labels/read-only/a': 'b' } }), RESERVED],
    ['a rotation in days', () => token('new', ada, { rotation: { every: '30d' } }), DURATION],
    ['a resync under a second', anAccount({ resyncInterval: '500ms' }), DURATION],
    ['a duration with no unit', anAccount({ handoverPeriod: '10' }), DURATION],
    ['plain http', anAccount({ url: 'http://astra.example.com' }), 'write https://HOST'],
    ['a URL with no scheme', anAccount({ url: 'astra.example.com' }), 'write https://HOST'],
    ['a name as the account id', anAccount({ accountID: 'production' }), 'write the account id, which is a UUID'],
    ['a dot in ownerID', anAccount({ ownerID: 'eu.prod' }), 'write lower-case letters, digits and "-"'],
    [
      'a CA that is not checked',
      anAccount({ caBundle: '-----BEGIN CERTIFICATE-----', insecureSkipTLSVerify: true }),
      'write either caBundle',
    ],
    ['a CA in base64', anAccount({ caBundle: 'LS0tLS1CRUdJTg==' }), 'write PEM text'],
    ['a changed authProvider', () => user('lin', { authProvider: 'ldap' }), 'authProvider cannot change: write'],
    ['an added authProvider', () => user('ada', { authProvider: 'ldap' }), 'authProvider cannot change: write'],
    ['a changed accountRef', () => user('ada', { accountRef: { name: 'other' } }), 'name cannot change: write'],
    ['a changed ownerID', theAccount({ ownerID: 'other' }), 'ownerID cannot change: write'],
    ['a changed accountID', theAccount({ accountID: crypto.randomUUID() }), 'accountID cannot change: write'],
  ])('refuses %s, and says what to write', async ([, draft, advice]) => {
    const message = await apply(draft()).catch(String);
    expect(message).toMatch(advice);
    expect(message).not.toMatch(/should match|evaluating rule/);
  });

  test.for<[string, () => Draft]>([
    ['a first name of 63 characters that are not ASCII', aUser({ firstName: 'é'.repeat(63) })],
    ['an email that is not ASCII', aUser({ email: "zoë.o'neil+ci@例え.jp" })],
    ['a scope of nothing', aBinding({ scope: { roleConstraints: [] } })],
    ['a time with a fraction and an offset', aBinding({ expiresAt: '2028-02-29T23:59:59.5+05:30' })],
    ['a compound duration', anAccount({ resyncInterval: '1h0.5m' })],
    ['https with a port and a path', anAccount({ url: 'https://astra.example.com:8443/astra/' })],
  ])('accepts %s', async ([, draft]) => {
    expect(await apply(draft())).toContain('created');
  });
});

test("the API server accepts the rules of every system's CRDs", async () => {
  const crds = fileURLToPath(new URL('../../../crds', import.meta.url));
  const output = await site.kubectl(['apply', '--server-side', '--dry-run=server', '--recursive', '-f', crds]);
  expect(output).toMatch(/elementclusters[^]*storagegridtenants/);
});
