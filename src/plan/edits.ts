import { isDeepStrictEqual } from 'node:util';
import { keyOf } from '../kube/cluster.ts';
import type { CommonSpec } from '../schema/resource.ts';
import { by, groupBy } from './order.ts';
import { type Declared, idOf, type PlanRequest, removedBy } from './request.ts';
import { type Edit, type FieldChange, type PlannedChange, toValue } from './result.ts';

const OUR_ANNOTATIONS = 'astra-operator.io/';

/** What differs from the base and shows in none of the changes: expiry, policies, and every field of a connection. */
export function editsOf(
  request: PlanRequest,
  changes: PlannedChange[],
  kindOf = (it: PlannedChange) => it.kind,
): Edit[] {
  if (!request.base) return [];
  const changesOf = groupBy(changes, (change) => `${kindOf(change)} ${change.resource}`);
  const base = new Map(request.base.map((it) => [idOf(it), it]));
  const edits: Edit[] = [];
  const add = (action: Edit['action'], { type, manifest }: Declared, fields: FieldChange[], effects: string[] = []) =>
    edits.push({ action, kind: type.kind, resource: keyOf(manifest.metadata), fields, effects });

  for (const after of request.manifests) {
    const [before, own] = [base.get(idOf(after)), changesOf.get(idOf(after))];
    if (before ? before.manifest === after.manifest : own && after.type.namespaced) continue;
    const shown = own?.flatMap(({ fields }) => fields.map(({ field }) => field)) ?? [];
    const fields = differences(contentOf(before), contentOf(after)).filter(
      ({ field }) => !shown.some((it) => field === it || field.startsWith(`${it}.`)),
    );
    if (fields.length > 0) add(before ? 'edit' : 'add', after, fields);
  }
  for (const removed of removedBy(request)) {
    const effects = whatStays(removed);
    // Even a removal that makes no write, as when the base was never applied, must not read as "No changes."
    if (effects.length > 0 || !removed.type.namespaced || changes.length === 0) add('remove', removed, [], effects);
  }
  // A connection first, since it sets the limits for all the rest.
  return edits.sort(by(({ resource }) => Number(resource.includes('/'))));
}

function whatStays({ type, manifest }: Declared): string[] {
  if (!type.namespaced) return [];
  const { deletionPolicy, managementPolicy } = manifest.spec as CommonSpec;
  const policy = managementPolicy === 'Observe' ? 'managementPolicy: Observe' : `deletionPolicy: ${deletionPolicy}`;
  const stays = managementPolicy === 'Observe' || deletionPolicy === 'Retain';
  return stays ? [`its object stays, with any access that it gives (${policy})`] : [];
}

function contentOf(declared?: Declared): object {
  const { spec, metadata } = declared?.manifest ?? {};
  const ours = Object.entries(metadata?.annotations ?? {}).filter(([name]) => name.startsWith(OUR_ANNOTATIONS));
  return { ...(spec as object), annotations: Object.fromEntries(ours) };
}

const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

function differences(before: unknown, after: unknown, path: string[] = []): FieldChange[] {
  if (isDeepStrictEqual(before, after)) return [];
  const [left = {}, right = {}] = [before, after];
  const whole = [{ field: path.join('.'), before: toValue(before), after: toValue(after) }];
  if (!isMap(left) || !isMap(right)) return whole;
  const [earlier, later] = [new Map(Object.entries(left)), new Map(Object.entries(right))];
  return [...new Set([...earlier.keys(), ...later.keys()])].flatMap((key) =>
    differences(earlier.get(key), later.get(key), [...path, key]),
  );
}
