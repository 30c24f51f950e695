import { describe, expect } from 'vitest';
import { labelsOf } from '../../../src/systems/astra/simulator/objects.ts';
import { AstraSimulator } from '../../../src/systems/astra/simulator/simulator.ts';
import { system } from '../../../src/systems/astra/system.ts';
import { decodeSecret } from '../../../src/reconcile/secrets.ts';
import { lifecycleSuite, type Step } from '../../support/lifecycle-suite.ts';
import { type Rig, resource } from '../../support/rig.ts';

const EMAIL = 'ada@example.com';
const DN = 'CN=SREs,OU=Groups,DC=example,DC=com';

const secret = (name: string, stringData = {}) => ({ kind: 'Secret', metadata: { name }, stringData });
const user = (name: string, spec = {}) =>
  resource('AstraUser', name, { email: EMAIL, initialPassword: { secretRef: { name: 'password' } }, ...spec });
const binding = (name: string, userName: string, spec = {}) =>
  resource('AstraRoleBinding', name, { userRef: { name: userName }, role: 'member', ...spec });
const token = (spec = {}) =>
  resource('AstraToken', 'ci', { userRef: { name: 'ada' }, rotation: { every: '720h', overlap: '20s' }, ...spec });
const group = (name: string, spec = {}) => resource('AstraGroup', name, { authID: DN, ...spec });
const groupBinding = (groupName: string, role: string) =>
  resource('AstraRoleBinding', 'sres', { groupRef: { name: groupName }, role });

const adaOf = (astra: AstraSimulator) => astra.users.byEmail(EMAIL);
const rolesOfAda = (astra: AstraSimulator) => astra.bindings.of(adaOf(astra).id).map(({ role }) => role);

async function expectOneWorkingToken(astra: AstraSimulator, rig: Rig) {
  expect(astra.tokens.of(adaOf(astra).id)).toHaveLength(1);
  expect(astra.tokens.works(decodeSecret(await rig.get(secret('ci'))).token)).toBe(true);
}

const story: Step<AstraSimulator>[] = [
  {
    name: 'create',
    apply: [
      secret('password', { password: 'first-password' }),
      user('ada'),
      binding('ada', 'ada'),
      token(),
      group('sres'),
      groupBinding('sres', 'admin'),
    ],
    async check(astra, rig) {
      expect([astra.canSignIn(EMAIL, 'first-password'), astra.groups.size]).toEqual([true, 1]);
      await expectOneWorkingToken(astra, rig);
    },
  },
  {
    name: 'edit and rotate',
    byHand: (astra) => void astra.credentials.setPassword(adaOf(astra).id, 'her-own-password'),
    apply: [
      user('ada', { firstName: 'Ada', labels: { team: 'storage' } }),
      binding('ada', 'ada', { role: 'viewer', scope: { namespaces: [{ name: 'shop', cluster: 'prod' }] } }),
      token({ revision: 2 }),
      group('sres', { name: 'SREs on call' }),
    ],
    async check(astra, rig) {
      expect([rolesOfAda(astra), astra.canSignIn(EMAIL, 'her-own-password')]).toEqual([['viewer'], true]);
      await expectOneWorkingToken(astra, rig);
    },
  },
  {
    name: 'delete a token and the last binding',
    delete: [token(), binding('ada', 'ada')],
    check(astra) {
      expect([adaOf(astra).isEnabled, astra.tokens.of(adaOf(astra).id)]).toEqual(['false', []]);
      expect(astra.bindings.of(adaOf(astra).id)).toMatchObject([{ role: 'viewer', roleConstraints: [] }]);
    },
  },
  {
    name: 'grant again',
    apply: [binding('back', 'ada')],
    check: (astra) =>
      expect([rolesOfAda(astra), astra.canSignIn(EMAIL, 'her-own-password')]).toEqual([['member'], true]),
  },
  {
    name: 'rename the resources',
    delete: [user('ada'), group('sres')],
    apply: [user('lovelace'), binding('back', 'lovelace'), group('oncall'), groupBinding('oncall', 'admin')],
    check: (astra) =>
      expect([rolesOfAda(astra), astra.canSignIn(EMAIL, 'her-own-password')]).toEqual([['member'], true]),
  },
  {
    name: 'delete everything',
    delete: [user('lovelace'), binding('back', 'lovelace'), group('oncall'), groupBinding('oncall', 'admin')],
    check: ({ users, groups, bindings }) => expect([users.size, groups.size, bindings.size]).toEqual([1, 0, 1]),
  },
];

/** Every object by its meaning, with each id that it mentions replaced by a name. */
function stateOf(astra: AstraSimulator) {
  const nameOf = (id: string) =>
    astra.users.get(id)?.email ?? astra.groups.get(id)?.authID ?? astra.namespaces.get(id)?.name;
  const lines = (collection, fields: string[]) =>
    collection
      .list()
      .map((object) =>
        JSON.stringify([...fields.map((field) => object[field]), Object.entries(labelsOf(object)).map(String).sort()]),
      )
      .map((line) => line.replace(/[0-9a-f]{8}-[-0-9a-f]{27}/g, (id) => nameOf(id) ?? 'id'))
      .sort();
  return {
    users: lines(astra.users, ['email', 'firstName', 'isEnabled']),
    groups: lines(astra.groups, ['authID', 'name']),
    bindings: lines(astra.bindings, ['userID', 'groupID', 'role', 'roleConstraints']),
    tokens: lines(astra.tokens, ['userID', 'name']),
    credentials: lines(astra.credentials, ['name', 'keyType']),
  };
}

describe('Astra', () => {
  lifecycleSuite({
    system,
    simulate: () => new AstraSimulator(),
    connection: (astra) => [
      secret('astra', { token: astra.token }),
      resource('AstraAccount', 'default', {
        url: 'https://astra.example.com',
        accountID: astra.accountID,
        ownerID: 'prod',
        tokenSecretRef: { namespace: 'identity', name: 'astra' },
        tenants: [{ namespaces: ['identity'], maxRole: 'owner' }],
      }),
    ],
    story,
    state: stateOf,
    identities: ({ users, groups, bindings, tokens, credentials }) => [
      [users, groups, bindings, tokens].map((collection) => collection.list().map(({ id }) => id)),
      users.list().map(({ id }) => credentials.passwordOf(id)),
    ],
  });
});
