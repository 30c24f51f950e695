import { afterAll, beforeAll, expect, test } from 'vitest';
import { AstraSimulator } from '../../../src/systems/astra/simulator/simulator.ts';
import { connectionManifests } from '../../../src/cli/connection-manifests.ts';
import { loadSystemDemo, SYSTEM_NAMES, type SystemName } from '../../../src/cli/systems.ts';
import { GROUP } from '../../../src/schema/definition.ts';
import { serve } from '../../../src/simulation/serve.ts';
import type { FaultProxy } from '../../control-plane/proxy.ts';
import { useCluster } from '../support/cluster.ts';
import { binding, group, secret, token, user } from '../support/manifests.ts';
import { OperatorProcess } from '../support/operator.ts';
import { eventually, Site } from '../support/site.ts';
import { ensureNamespaces, getJson, listOf, may, RELEASE, release, SYSTEMS, uninstall } from './chart.ts';
import { healthOf } from './health.ts';

const SERVICE_ACCOUNT = `system:serviceaccount:${RELEASE}:${RELEASE}`;
export const TENANTS = [...SYSTEM_NAMES, 'life', 'kept'];

/** Tests of the operator as the chart runs it with these values. They take minutes, so each use has its own file. */
export function permissionsSuite(values: object) {
  const cluster = useCluster({ crds: false, operator: false });
  const kubectl = (args: string[], stdin?: string) => cluster.plane.kubectl(args, stdin);
  const replicas: OperatorProcess[] = [];
  let proxy: FaultProxy;
  let container;

  function startReplica() {
    const env = Object.fromEntries(container.env.map(({ name, value }) => [name, value]));
    const nodeFlags = container.command.slice(1, -1);
    replicas.push(new OperatorProcess(container.args, { ...env, KUBECONFIG: proxy.kubeconfig }, nodeFlags));
    return replicas.at(-1);
  }

  /** Counted by the API server itself, so that a 403 which the operator swallows shows too. */
  async function refusals() {
    const metrics = await kubectl(['get', '--raw', '/metrics']);
    const counts = [...metrics.matchAll(/^authorization_attempts_total\{result="(?!allowed).*\} (\d+)$/gm)];
    return counts.reduce((sum, [, count]) => sum + Number(count), 0);
  }

  async function listAll(types, namespace: string) {
    const lists = types.map((type) => cluster.plane.cluster.list(type, type.namespaced ? { namespace } : {}));
    return (await Promise.all(lists)).flatMap(({ items }) => items);
  }

  const putCredentials = (name: string, stringData: object) =>
    kubectl(
      ['apply', '-n', RELEASE, '-f', '-'],
      listOf([{ apiVersion: 'v1', kind: 'Secret', metadata: { name }, stringData }]),
    );

  /** In a namespace that the release already serves, with the token in the release's own. */
  async function openAstra({ onTestFinished }, namespace: string) {
    const astra = new AstraSimulator();
    const site = new Site(cluster.plane, namespace, astra, await serve(astra));
    onTestFinished(() => site.close());
    await putCredentials('site', { token: astra.token });
    await site.create(site.accountDraft({ tokenSecretRef: { namespace: RELEASE, name: 'site' } }));
    return site;
  }

  beforeAll(async () => {
    await ensureNamespaces(cluster.plane, TENANTS);
    await release(cluster.plane, { ...values, systems: SYSTEM_NAMES });
    const pod = (await getJson(cluster.plane, '-n', RELEASE, 'deployment', RELEASE)).spec.template.spec;
    [container] = pod.containers;
    proxy = await cluster.plane.proxy(await cluster.plane.kubeconfigFor(RELEASE, pod.serviceAccountName));
    await startReplica().untilLogged('Read all resources');
  });
  afterAll(() => Promise.all(replicas.map((replica) => replica.kill())));

  test("a standby passes the chart's probes, and takes over", async () => {
    const [leader, standby] = [replicas[0], startReplica()];
    for (const replica of replicas) {
      for (const { httpGet } of [container.livenessProbe, container.readinessProbe]) {
        await expect.poll(async () => (await replica.probe(httpGet.path)).status).toBe(200);
      }
    }
    leader.signal('SIGTERM');
    await standby.untilLogged('Read all resources');
    expect(await refusals()).toBe(0);
  });

  test.for(SYSTEMS)(
    'the samples of $name turn Healthy for Argo CD and go again, with no 403',
    async (system, { onTestFinished }) => {
      const { name } = system;
      const systemDemo = await loadSystemDemo(name as SystemName);
      const { url, close } = await serve(systemDemo.simulator);
      onTestFinished(close);
      const settings = { handoverPeriod: '1s', requestsPerSecond: 1000 };
      const [, connection] = connectionManifests(system, systemDemo, { url, settings });
      Object.assign(connection.spec, systemDemo.address(url, { namespace: RELEASE, name }));
      const samples = ['-n', name, '-f', name === 'astra' ? 'config/samples' : `config/examples/${name}`];
      const types = system.kinds.map(({ definition }) => definition.type);
      const kinds = types.map(({ plural }) => plural).join(',');

      await putCredentials(name, systemDemo.credentials);
      await kubectl(['apply', '-f', '-'], listOf([connection]));
      await kubectl(['apply', ...samples]);
      const unhealthy = async () => {
        const items = await listAll([...types, system.connection.type], name);
        expect(items.length).toBeGreaterThan(1);
        return (await Promise.all(items.map(healthOf))).filter(({ status }) => status !== 'Healthy');
      };
      await expect.poll(unhealthy, { interval: 500 }).toEqual([]);
      await kubectl(['delete', '-n', name, kinds, '--all', '--wait=false']);
      await expect.poll(() => listAll(types, name), { interval: 500 }).toEqual([]);
      await kubectl(['delete', '--timeout=60s', '-f', '-'], listOf([connection]));
      expect(systemDemo.simulator.writes).not.toEqual([]);
      expect(await refusals()).toBe(0);
    },
  );

  test('passwords, rotation, drift, parking and a broken connection meet no 403', async (context) => {
    const site = await openAstra(context, 'life');
    const ada = user('ada', { initialPassword: { secretRef: { name: 'password', key: 'password' } } });
    const [grant, key] = [binding('ada', ada), token('key', ada)];
    await site.createSecret('password', { password: 'correct horse' });
    const [userID] = await site.sync(ada, grant, key);

    const { token: first } = await site.readSecret('key');
    await site.edit(key, { revision: 2 });
    await expect.poll(async () => (await site.readSecret('key')).token).not.toBe(first);
    await site.delete(secret('key'));
    await expect.poll(() => site.readSecret('key')).toBeDefined();
    site.astra.users.update(userID, { isEnabled: 'false' });
    await expect.poll(() => site.astra.users.get(userID).isEnabled).toBe('true');

    await putCredentials('site', { token: 'wrong' });
    const events = (namespace: string) => kubectl(['get', 'events', '-n', namespace]);
    await eventually(async () => expect(await events('default')).toMatch(/Unauthorized +astraaccount\/life/));
    await putCredentials('site', { token: site.astra.token });
    await site.expectReady(site.account);

    for (const resource of [key, grant, ada]) {
      await site.delete(resource);
      await site.expectGone(resource);
    }
    expect(site.astra.users.get(userID)).toBeUndefined();
    await eventually(async () => expect(await events('life')).toMatch(/Parked/));
    expect(await refusals()).toBe(0);
  });

  test('it has used every verb that it holds on a built-in kind', async () => {
    const used = proxy.requests.map(({ method, path, isWatch }) => {
      const [, resource, name] = /\/(secrets|configmaps|events|leases)(\/[^/?]+)?(\?|$)/.exec(path) ?? [];
      const reads = isWatch ? 'watch' : name ? 'get' : 'list';
      return `${{ POST: 'create', PATCH: 'patch', DELETE: 'delete' }[method] ?? reads} ${resource}`;
    });
    const { items } = await getJson(cluster.plane, 'role,clusterrole', '-A', '-l', `app.kubernetes.io/name=${RELEASE}`);
    const held = items
      .flatMap(({ rules }) => rules)
      .filter(({ apiGroups }) => !apiGroups.includes(GROUP))
      .flatMap(({ verbs, resources }) => verbs.flatMap((verb) => resources.map((resource) => `${verb} ${resource}`)));
    expect(new Set(held)).toEqual(new Set(used.filter((call) => !call.endsWith('undefined'))));
  });

  test('it reaches beyond its tenants only when it serves every namespace', async () => {
    const targets = [
      { resource: 'secrets', namespace: 'kube-system', name: 'any' },
      { resource: 'secrets', namespace: 'default', name: 'any' },
      { resource: 'secrets', namespace: RELEASE, name: 'unlisted' },
      { resource: 'astrausers', group: GROUP, namespace: 'default', name: 'any' },
    ];
    for (const target of targets) {
      expect(await may(cluster.plane, SERVICE_ACCOUNT, 'get', target)).toBe(!values.watchNamespaces);
    }
    const otherLease = { resource: 'leases', group: 'coordination.k8s.io', namespace: RELEASE, name: 'other' };
    expect(await may(cluster.plane, SERVICE_ACCOUNT, 'patch', otherLease)).toBe(false);
  });

  test('the count of refusals does see a 403', async () => {
    await expect(kubectl(['--kubeconfig', proxy.kubeconfig, 'get', 'nodes'])).rejects.toThrow('Forbidden');
    expect(await refusals()).toBeGreaterThan(0);
  });

  test('uninstalling under a running operator, and installing again, writes nothing to Astra', async (context) => {
    const site = await openAstra(context, 'kept');
    const ada = user('ada');
    const resources = [ada, group('sres'), binding('ada', ada), token('key', ada)];
    const ids = await site.sync(...resources);
    await site.resyncs();
    site.astra.clearRequests();

    await uninstall(cluster.plane);
    // No kubelet ends it, so it runs until it can no longer renew its Lease.
    expect(await replicas.at(-1).exited).toBe(1);
    await release(cluster.plane, { ...values, systems: SYSTEM_NAMES });
    proxy = await cluster.plane.proxy(await cluster.plane.kubeconfigFor(RELEASE, RELEASE));
    await startReplica().untilLogged('Read all resources');
    await site.resyncs();

    expect(await site.expectReady(...resources)).toEqual(ids);
    expect(site.astra.writes).toEqual([]);
    expect(site.astra.tokens.works((await site.readSecret('key')).token)).toBe(true);
  });
}
