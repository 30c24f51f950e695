// The floor of a cold start: for each resource a finalizer, a POST and a status, with no read and no check.
import { Cache } from '../../src/kube/cache.ts';
import { ApiServer } from '../../src/kube/api-server.ts';
import { loadKubeConfig } from '../../src/kube/config.ts';
import { sleep } from '../../src/remote/retry.ts';
import { range, TYPES } from './workload.ts';

const { ASTRA_URL, ASTRA_ACCOUNT_ID: accountID, ASTRA_TOKEN, REQUESTS_PER_SECOND } = process.env;
const WORKERS = 48;
const cluster = new ApiServer(await loadKubeConfig());
const ids = new Map<string, string>();

const REQUESTS = {
  AstraUser: ({ email, firstName, lastName }) => ['user', '1.2', { email, firstName, lastName }],
  AstraGroup: ({ authID }) => ['group', '1.1', { authProvider: 'ldap', authID }],
  AstraRoleBinding: ({ userRef, groupRef, role }) => {
    const principal = { [userRef ? 'userID' : 'groupID']: ids.get((userRef ?? groupRef).name) };
    return ['roleBinding', '1.1', { accountID, ...principal, role, roleConstraints: ['*'] }];
  },
};

let nextTurn = 0;

/** As in a token bucket, a second's worth may go at once. */
async function takeTurn() {
  nextTurn = Math.max(nextTurn, Date.now() - 1000) + 1000 / Number(REQUESTS_PER_SECOND);
  if (nextTurn > Date.now()) await sleep(nextTurn - Date.now());
}

async function post(noun: string, version: string, fields: object) {
  const type = `application/astra-${noun}`;
  await takeTurn();
  const reply = await fetch(`${ASTRA_URL}/accounts/${accountID}/core/v1/${noun}s`, {
    method: 'POST',
    headers: { authorization: `Bearer ${ASTRA_TOKEN}`, 'content-type': `${type}+json` },
    body: JSON.stringify({ type, version, ...fields }),
  });
  if (!reply.ok) throw new Error(await reply.text());
  return (await reply.json()).id;
}

async function create(type, { metadata: { namespace, name, generation }, spec }) {
  await cluster.patch(type, { namespace, name }, { metadata: { finalizers: ['astra-operator.io/bare-script'] } });
  const principal = spec.userRef ?? spec.groupRef;
  while (principal && !ids.has(principal.name)) await sleep(5);
  const id = await post(...REQUESTS[type.kind](spec));
  if (!principal) ids.set(name, id);
  const ready = { type: 'Ready', status: 'True', reason: 'Synced', message: '', observedGeneration: generation };
  const conditions = [{ ...ready, lastTransitionTime: new Date().toISOString() }];
  await cluster.patchStatus(type, { namespace, name }, { status: { id, observedGeneration: generation, conditions } });
}

async function listAll(type) {
  const cache = new Cache(cluster, type, { onChange: () => {}, onError: console.error });
  await cache.start();
  cache.stop();
  return [...cache.values()].map((resource) => [type, resource]);
}

// Bindings come last, so one seldom waits for its user or group.
const rest = (await Promise.all(TYPES.map(listAll))).flat().values();
const createRest = async () => {
  for (const [type, resource] of rest) await create(type, resource);
};
await Promise.all(range(WORKERS).map(createRest));
// The benchmark takes an exit for a failure.
setInterval(() => {}, 60_000);
