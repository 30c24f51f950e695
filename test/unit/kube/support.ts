import { onTestFinished, vi } from 'vitest';
import { Cache } from '../../../src/kube/cache.ts';

export const WIDGET = { group: 'test.example.com', version: 'v1', kind: 'Widget', plural: 'widgets', namespaced: true };

export const widget = (name, metadata = {}, spec = { size: 1 }) => ({
  metadata: { name, namespace: 'default', ...metadata },
  spec,
});

export const resize = (cluster, object, size) => cluster.patch(WIDGET, object.metadata, { spec: { size } });

/** The cluster, with some of its methods replaced. */
export const overriding = (cluster, methods) =>
  new Proxy(cluster, { get: (target, name) => methods[name] ?? target[name].bind(target) });

/** A cache of widgets that notes each change as `name before>after`, by size. */
export function widgetCache(cluster, options = {}) {
  const changes = [];
  const errors = [];
  const size = (object) => object?.spec.size ?? '';
  const cache = new Cache(cluster, WIDGET, {
    onChange: (before, after) => changes.push(`${(before ?? after).metadata.name} ${size(before)}>${size(after)}`),
    onError: (error) => errors.push(error),
    ...options,
  });
  onTestFinished(() => cache.stop());
  return { cache, changes, errors };
}

/** Ten minutes back, and ten minutes on. */
export const CLOCK_STEPS = [-600_000, 600_000];

export const stepWallClock = (ms) => vi.setSystemTime(Date.now() + ms);
