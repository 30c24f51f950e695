import { afterEach, expect, it, vi } from 'vitest';
import { astraFaults } from '../../../../src/systems/astra/simulator/faults.ts';
import { setUp } from './client.ts';

function withGroups(switches = {}) {
  const context = setUp(switches);
  for (const name of 'cadbe') context.astra.groups.add({ authID: `CN=${name}`, labels: { own: name } });
  async function pages(query = {}) {
    const { items, metadata } = (await context.list('groups', { include: 'name', ...query })).json;
    const rest = metadata.continue ? await pages({ ...query, continue: metadata.continue }) : [];
    return [items.join(''), ...rest];
  }
  return { ...context, pages };
}

afterEach(() => vi.useRealTimers());

it.each([
  [{}, ['cadbe']],
  [{ limit: 5 }, ['cadbe']],
  [{ limit: 2 }, ['ca', 'db', 'e']],
  [{ limit: 2, skip: 1, orderBy: 'name' }, ['bc', 'de']],
  [{ limit: 3, orderBy: 'name desc' }, ['edc', 'ba']],
  [{ limit: 2, filter: "name gte 'c'" }, ['cd', 'e']],
  [{ filter: "name gt 'a',name lt 'd'" }, ['cb']],
  [{ filter: "authID eq 'CN=d'" }, ['d']],
  [{ filter: "metadata.labels[*].value lte 'b'" }, ['ab']],
  [{ filter: "name eq 'a'", include: 'authID,name' }, ['CN=a,a']],
])('pages %j as %j', async (query, expected) => {
  expect(await withGroups().pages(query)).toEqual(expected);
  expect(await withGroups({ paging: 'shifting' }).pages(query)).toEqual(expected);
});

it('counts every match, and sees later writes', async () => {
  const { astra, list } = withGroups();
  const count = async () =>
    (await list('groups', { filter: "name gt 'b'", count: true, limit: 1 })).json.metadata.count;
  expect(await count()).toBe(3);
  astra.groups.update(astra.groups.byDN('cn=a').id, { name: 'z' });
  expect(await count()).toBe(4);
});

it.each([
  ['groups', { limit: 0 }, 5],
  ['groups', { filter: 'name eq a' }, 5],
  ['groups', { filter: "email eq 'a'" }, 5],
  ['groups', { filter: "name constructor 'a'" }, 5],
  ['groups', { include: 'email' }, 5],
  ['groups', { continue: 'abcd' }, 5],
  ['groups', { page: 2 }, 6],
  ['credentials', { skip: 1 }, 6],
  ['namespaces', { orderBy: 'name' }, 6],
])('refuses %s with %j', async (path, query, problem) => {
  const reply = await setUp().list(path, query);
  expect(reply.problem).toBe(problem);
  expect(reply.json.invalidParams).toMatchObject([{ name: Object.keys(query)[0] }]);
});

it('lists a namespace once for each cluster that has it', async () => {
  const { astra, list } = setUp();
  const clusters = async () =>
    (await list('namespaces', { filter: "name eq 'shop'", include: 'clusterID' })).json.items;
  const [prod, staging] = astra.clusters.list();
  expect(await clusters()).toEqual([[prod.id], [staging.id]]);
  astra.clusters.delete(prod.id);
  expect(await clusters()).toEqual([[staging.id]]);
});

it('lags lists behind writes, but not reads', async () => {
  vi.useFakeTimers();
  const { astra, pages, get } = withGroups();
  astra.lagLists(1000);
  const added = astra.groups.add({ authID: 'CN=f' });
  astra.groups.delete(astra.groups.byDN('CN=a').id);
  vi.advanceTimersByTime(500);
  astra.groups.update(astra.groups.byDN('CN=c').id, { name: 'z' });
  expect(await pages()).toEqual(['cadbe']);
  expect(await pages({ filter: "authID eq 'CN=a'" })).toEqual(['a']);
  expect((await get(`groups/${added.id}`)).status).toBe(200);
  vi.advanceTimersByTime(500);
  expect(await pages()).toEqual(['cdbef']);
  vi.advanceTimersByTime(500);
  expect(await pages()).toEqual(['zdbef']);
});

it('injects empty lists, looping tokens and problems', async () => {
  const { astra, pages, get } = withGroups();
  astra.intercept(astraFaults.emptyList(), { times: 1 });
  expect(await pages()).toEqual(['']);
  astra.intercept(astraFaults.loopingContinue(), { times: 2 });
  expect(await pages()).toEqual(['cadbe', 'cadbe', 'cadbe']);
  astra.intercept(astraFaults.problem(41), { route: 'users/{id}' });
  expect(await get(`users/${astra.operatorUserID}`)).toMatchObject({ status: 503, problem: 41 });
});
