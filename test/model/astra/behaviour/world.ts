import { expect } from 'vitest';
import { labelsOf } from '../../../../src/systems/astra/simulator/objects.ts';
import { AstraSimulator } from '../../../../src/systems/astra/simulator/simulator.ts';
import { system } from '../../../../src/systems/astra/system.ts';
import { Rig, resource } from '../../../support/rig.ts';

export const OWNER = 'astra-operator.io/owner';
export const MINUTE = 60_000;

export const user = (name, spec = {}, namespace?) =>
  resource('AstraUser', name, { email: `${name}@example.com`, ...spec }, namespace);
export const group = (name, spec = {}, namespace?) =>
  resource('AstraGroup', name, { authID: `CN=${name},DC=example`, ...spec }, namespace);
export const binding = (name, spec, namespace?) => resource('AstraRoleBinding', name, spec, namespace);
export const grant = (userName, role, spec = {}, namespace?) =>
  binding(`${userName}-${role}`, { userRef: { name: userName }, role, ...spec }, namespace);
export const token = (userName, spec = {}, namespace?) =>
  resource('AstraToken', userName, { userRef: { name: userName }, ...spec }, namespace);
export const secret = (name, stringData, namespace?) => ({ kind: 'Secret', metadata: { name, namespace }, stringData });
export const edited = (document, spec) => ({ ...document, spec: { ...document.spec, ...spec } });

const TENANTS = [
  { namespaces: ['identity', 'platform'], maxRole: 'owner' },
  { namespaces: ['admins'], maxRole: 'admin' },
  { namespaces: ['team-*', 'shop'], maxRole: 'member', ownNamespaceOnly: true, clusters: ['prod'] },
];

/** An operator on a simulated account. `prepare` makes what is there before the operator starts. */
export async function world({ account: settings = {}, prepare = (_astra) => {}, ...options } = {}) {
  const astra = new AstraSimulator(options);
  prepare(astra);
  const rig = new Rig(system, astra);
  const account = resource('AstraAccount', 'default', {
    url: 'https://astra.invalid',
    accountID: astra.accountID,
    ownerID: 'prod',
    tokenSecretRef: { namespace: 'identity', name: 'credentials' },
    tenants: TENANTS,
    ...settings,
  });
  await rig.apply(secret('credentials', { token: `${astra.token}\n` }), account);
  await rig.start();
  await rig.advance(system.lagMs);

  const settled =
    (action) =>
    async (...documents) => {
      await action(...documents);
      await rig.advance(900);
    };
  const reasonOf = async (document) => (await rig.ready(document))?.reason;
  return {
    astra,
    rig,
    account,
    apply: settled((...documents) => rig.apply(...documents)),
    remove: settled((...documents) => rig.delete(...documents)),
    restart: settled(() => rig.start()),
    resync: () => rig.advance(MINUTE + 1000),
    reasonOf,
    reasonsOf: (...documents) => Promise.all(documents.map(reasonOf)),
    messageOf: async (document) => (await rig.ready(document))?.message,
    statusOf: async (document) => (await rig.get(document))?.status,
    conditionOf: async (document, type) => (await rig.get(document))?.status.conditions.find((it) => it.type === type),
    person: (name) => astra.users.byEmail(`${name}@example.com`),
    /** Such as `['member *']`, sorted. */
    grantsOf: (name) =>
      astra.bindings
        .of(astra.users.byEmail(`${name}@example.com`)?.id ?? '')
        .map(({ role, roleConstraints }) => [role, ...roleConstraints.toSorted()].join(' '))
        .toSorted(),
    ownerOf: (object) => labelsOf(object)[OWNER],
    valuesOf: async (name, namespace?) => {
      const data = (await rig.get(secret(name, {}, namespace)))?.data ?? {};
      return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, atob(value)]));
    },
    /** Over some resyncs, neither side sees a write. */
    expectQuiet: async (resyncs = 3) => {
      await rig.advance(1000);
      rig.writes.length = 0;
      await rig.advance(resyncs * MINUTE + 1000);
      expect(rig.writes).toEqual([]);
    },
  };
}

/** A hand-made user with one binding. */
export function addPerson(astra, name, role, fields = {}) {
  const person = astra.users.add({ email: `${name}@example.com`, ...fields });
  astra.bindings.add({ userID: person.id, role });
  return person;
}

export const inNamespace = (astra, name, cluster = 'prod') =>
  `namespaces:id='${astra.namespaces.byName(name, cluster).id}'.*`;

/** Holds up the first pass of each resource of a kind, at the write of its finalizer. */
export function slowFinalizer({ store }, kind, ms) {
  const patch = store.patch.bind(store);
  store.patch = async (type, ...rest) => {
    if (type.kind === kind) await new Promise((resolve) => setTimeout(resolve, ms));
    return patch(type, ...rest);
  };
}
