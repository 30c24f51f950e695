import type { TestContext } from 'vitest';
import type { FaultProxy } from '../../control-plane/proxy.ts';
import { TYPES } from './manifests.ts';
import { startOperator } from './operator.ts';
import type { Site } from './site.ts';

/** Narrows a list or a watch of the whole cluster to the site's namespace or account. */
function confine(path: string, site: Site) {
  const url = new URL(path, 'https://127.0.0.1');
  const [, plural] = /^\/(?:api|apis\/[^/]+)\/[^/]+\/([^/]+)$/.exec(url.pathname) ?? [];
  const type = TYPES.find((it) => it.plural === plural && it.kind !== 'Namespace');
  if (!type) return path;
  const own = type.namespaced ? `metadata.namespace=${site.namespace}` : `metadata.name=${site.account.name}`;
  url.searchParams.set('fieldSelector', [...url.searchParams.getAll('fieldSelector'), own].join(','));
  return url.pathname + url.search;
}

/** An operator behind this proxy finds no other site, so that several can run on one control plane at once. */
export async function proxyFor(site: Site) {
  const proxy = await site.plane.proxy();
  proxy.rewritePath = ({ path, isWrite }) => (isWrite ? path : confine(path, site));
  return proxy;
}

/** Starts an operator for this site alone, which is killed after the test. */
export async function operate(context: TestContext, site: Site, proxy?: FaultProxy) {
  const operator = await startOperator((proxy ?? (await proxyFor(site))).kubeconfig);
  context.onTestFinished(() => operator.kill());
  return operator;
}
