import { expect, it } from 'vitest';
import { SWITCHES } from '../../../../src/systems/astra/simulator/switches.ts';
import { MISSING, setUp } from './client.ts';

const email = 'Ada@example.com';
const self = (astra) => `users/${astra.operatorUserID}`;
const bind = ({ astra, post, grant }, roleConstraints?) =>
  post('roleBindings', grant({ userID: astra.operatorUserID, roleConstraints }));
const found = async (list, value) => (await list('users', { filter: `email eq '${value}'` })).json.items?.length;

/** For each switch: a probe, and what it sees with each of the switch's values. */
const PROBES = {
  omittedFields: [
    async ({ astra, put }) => {
      const { id } = astra.users.add({ email, firstName: 'Ada', isEnabled: 'false' });
      await put(`users/${id}`, {});
      return `${astra.users.get(id).firstName}/${astra.users.get(id).isEnabled}`;
    },
    ['Ada/false', '/true'],
  ],
  etags: [
    async ({ astra, get, put }) => {
      const { etag } = (await get(self(astra))).headers;
      const write = async () => (await put(self(astra), {}, { 'if-match': etag ?? '"x"' })).status;
      return [typeof etag, await write(), await write()].join();
    },
    ['string,204,412', 'string,204,204', 'undefined,204,204'],
  ],
  largestPage: [
    async ({ astra, list }) => {
      for (let i = 0; i < 120; i++) astra.groups.add({ authID: `CN=${i}` });
      return (await list('groups', { limit: 500 })).json.items.length;
    },
    [120, 100, 2],
  ],
  paging: [
    async ({ astra, list }) => {
      const [first] = ['a', 'b', 'c'].map((name) => astra.groups.add({ authID: `CN=${name}` }));
      const { metadata } = (await list('groups', { limit: 1 })).json;
      astra.groups.delete(first.id);
      return (await list('groups', metadata)).json.items[0].name;
    },
    ['b', 'c'],
  ],
  topologyPaging: [
    async ({ list }) => 'continue' in (await list('namespaces', { limit: 1 })).json.metadata,
    [true, false],
  ],
  filterEscaping: [
    async ({ astra, list }) => {
      for (const name of ["o'neil", 'a+b']) astra.users.add({ email: `${name}@x` });
      return (await Promise.all(["o''neil@x", "o\\'neil@x", 'a+b@x'].map((value) => found(list, value)))).join();
    },
    ['1,,1', ',1,1', ',,'],
  ],
  filterCase: [({ list }) => found(list, 'OPERATOR@example.com'), [0, 1]],
  labelLimits: [
    async ({ post }) => (await post('users', { email, metadata: { labels: [{ name: 'a', value: 'b c' }] } })).status,
    [201, 400],
  ],
  emptyLabels: [async ({ astra, get }) => (await get(self(astra))).json.metadata.labels, [[], undefined]],
  missingReadProblem: [async ({ get }) => (await get(`users/${MISSING}`)).problem, [2, 1, 13]],
  missingGroupDeleteStatus: [async ({ del }) => (await del(`groups/${MISSING}`)).status, [404, 204, 500]],
  emailUniqueness: [async ({ post }) => (await post('users', { email: 'OPERATOR@example.com' })).status, [409, 201]],
  emailCase: [async ({ post }) => (await post('users', { email })).json.email, [email, 'ada@example.com']],
  duplicateGroup: [
    async ({ astra, post }) => {
      astra.groups.add({ authID: 'CN=a,DC=b' });
      return (await post('groups', { authProvider: 'ldap', authID: 'cn=A, dc=b' })).status;
    },
    [201, 409],
  ],
  constraintOrder: [
    async (context) => (await bind(context, ['*', 'namespaces:*'])).json.roleConstraints[0],
    ['*', 'namespaces:*'],
  ],
  emptyConstraints: [
    (context) => Promise.all([[], ['*']].map(async (sent) => (await bind(context, sent)).json.roleConstraints)),
    [
      [[], ['*']],
      [null, ['*']],
      [undefined, ['*']],
      [[], undefined],
    ],
  ],
  secondBinding: [async (context) => (await bind(context)).status, [201, 409]],
  bearer: [
    async ({ astra, post }) => {
      const { token } = (await post(`${self(astra)}/tokens`, { name: 'ci' })).json;
      return [token, atob(token)].map((value) => astra.tokens.works(value)).join();
    },
    ['true,false', 'false,true'],
  ],
  timestamps: [({ astra }) => astra.users.list()[0].metadata.creationTimestamp.includes('.'), [false, true]],
  putReply: [async ({ astra, put }) => (await put(self(astra), {})).status, [204, 200]],
  modifiedBy: [
    async ({ astra, get, put }) => {
      await put(self(astra), {});
      const { modifiedBy } = (await get(self(astra))).json.metadata;
      return modifiedBy && modifiedBy === astra.operatorUserID;
    },
    [true, undefined, false],
  ],
  authProvider: [async ({ astra, get }) => (await get(self(astra))).json.authProvider, ['local', undefined]],
  activity: [
    async ({ astra, get, put }) =>
      (await put(self(astra), {}, { 'if-match': (await get(self(astra))).headers.etag })).status,
    [204, 412],
  ],
  samePassword: [
    async ({ astra, put }) => {
      const { id, name } = astra.credentials.setPassword(astra.operatorUserID, 'a password');
      const keyStore = { cleartext: btoa('a password'), change: btoa('true') };
      return (await put(`credentials/${id}`, { name, keyStore })).problem;
    },
    [undefined, 81],
  ],
  partialAddress: [
    async ({ astra, put }) => (await put(self(astra), { postalAddress: { addressCountry: 'GB' } })).status,
    [400, 204],
  ],
  newestGroupVersion: [
    async ({ post }) => (await post('groups', { authProvider: 'ldap', authID: 'CN=a' })).status,
    [201, 400],
  ],
  leftNamespace: [
    ({ astra: { namespaces } }) => {
      const [{ id }] = namespaces.list();
      namespaces.leave(id);
      return namespaces.get(id)?.namespaceState;
    },
    [undefined, 'removed'],
  ],
};

it.each(Object.entries(SWITCHES))('%s changes what a caller sees', async (name, values) => {
  const [probe, expected] = PROBES[name];
  expect(await Promise.all(values.map((value) => probe(setUp({ [name]: value }))))).toEqual(expected);
});
