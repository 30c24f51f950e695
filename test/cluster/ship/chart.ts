import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadAll } from 'js-yaml';
import { CHART } from '../../../scripts/generate/files.ts';
import { loadSystem, SYSTEM_NAMES } from '../../../src/cli/systems.ts';
import type { ControlPlane } from '../../control-plane/index.ts';
import { runToEnd } from '../../control-plane/processes.ts';
import { KUBERNETES_VERSION, pathOf } from '../../control-plane/programs.ts';

/** The name of the release, and of its namespace. */
export const RELEASE = 'astra-operator';
export const SYSTEMS = await Promise.all(SYSTEM_NAMES.map(loadSystem));

/** Turns on every object that the chart can make. */
export const EVERYTHING = {
  systems: SYSTEM_NAMES,
  networkPolicy: { enabled: true, metricsFrom: [{ namespaceSelector: { matchLabels: { role: 'monitoring' } } }] },
  metrics: { serviceMonitor: { enabled: true }, prometheusRule: { enabled: true }, dashboard: { enabled: true } },
};

export const documentsIn = (text: string) => loadAll(text).flatMap((document) => document ?? []);

export const listOf = (items: object[]) => JSON.stringify({ apiVersion: 'v1', kind: 'List', items });

/** Runs helm with no cluster, and the values on standard input. */
export const helmOffline = (args: string[], values: object = {}) =>
  runToEnd(pathOf('helm'), [...args, '--kube-version', KUBERNETES_VERSION, '-f', '-'], {}, JSON.stringify(values));

export const render = async (values: object = {}, release = RELEASE) =>
  documentsIn(await helmOffline(['template', release, CHART, '--namespace', RELEASE], values));

/** Installs or upgrades, and gives what helm printed. */
export async function release(plane: ControlPlane, values: object = {}, chart = CHART) {
  const file = join(plane.folder, `${randomUUID()}.json`);
  writeFileSync(file, JSON.stringify(values));
  const output = await plane.helm([
    'upgrade',
    '--install',
    RELEASE,
    chart,
    '-n',
    RELEASE,
    '--create-namespace',
    '-f',
    file,
  ]);
  await plane.untilCrdsAreServed();
  return output;
}

export const uninstall = (plane: ControlPlane) => plane.helm(['uninstall', RELEASE, '-n', RELEASE]);

export const getJson = async (plane: ControlPlane, ...args: string[]) =>
  JSON.parse(await plane.kubectl(['get', ...args, '-o', 'json']));

export const ensureNamespaces = (plane: ControlPlane, names: string[]) =>
  plane.kubectl(
    ['apply', '--server-side', '--field-manager=test', '-f', '-'],
    listOf(names.map((name) => ({ apiVersion: 'v1', kind: 'Namespace', metadata: { name } }))),
  );

/** CRDs that take any content, for the kinds of other projects. */
export function installStandIns(plane: ControlPlane, objects: { apiVersion: string; kind: string }[]) {
  const crds = objects.map(({ apiVersion, kind }) => {
    const [group, name] = apiVersion.split('/');
    const plural = `${kind.toLowerCase()}s`;
    const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
    const versions = [{ name, served: true, storage: true, schema }];
    return {
      apiVersion: 'apiextensions.k8s.io/v1',
      kind: 'CustomResourceDefinition',
      metadata: { name: `${plural}.${group}` },
      spec: { group, scope: 'Namespaced', names: { kind, plural }, versions },
    };
  });
  return plane.installCrds(['-'], listOf(crds));
}

/** What the API server's authorizer answers. `resource` may be `plural/subresource`. */
export async function may(plane: ControlPlane, user: string, verb: string, target: Target) {
  const [resource, subresource] = target.resource.split('/');
  const review = { group: 'authorization.k8s.io', version: 'v1', kind: 'SubjectAccessReview' };
  const spec = { user, resourceAttributes: { ...target, verb, resource, subresource } };
  const type = { ...review, plural: 'subjectaccessreviews', namespaced: false };
  return (await plane.cluster.create(type, { metadata: {}, spec })).status.allowed;
}

interface Target {
  resource: string;
  group?: string;
  namespace?: string;
  name?: string;
}
