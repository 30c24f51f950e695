import type { Kind } from './objects.ts';

export interface Route {
  /** Such as `users/{id}/tokens`. */
  name: string;
  /** Without the query. */
  path: string;
  query: string;
  accountID: string;
  /** The outermost first. */
  parents: { kind: Kind; id: string }[];
  kind: Kind;
  /** Missing for a collection. */
  id?: string;
}

const COLLECTIONS = new Set([
  'core/users',
  'core/users/groups',
  'core/users/groups/roleBindings',
  'core/users/roleBindings',
  'core/users/tokens',
  'core/groups',
  'core/groups/users',
  'core/groups/users/roleBindings',
  'core/groups/users/tokens',
  'core/groups/roleBindings',
  'core/roleBindings',
  'core/credentials',
  'topology/namespaces',
  'topology/managedClusters',
]);

/** A path alternates between collections and ids, and a collection's name is its kind with an s. */
export function findRoute(url: string): Route | undefined {
  const [, path = '', accountID = '', api, rest = '', query = ''] =
    /^(\/accounts\/([^/?]+)\/(\w+)\/v1\/([^?]+))(?:\?(.*))?$/s.exec(url) ?? [];
  const segments = rest.split('/');
  const names = segments.filter((_, place) => place % 2 === 0);
  if (!COLLECTIONS.has([api, ...names].join('/'))) return undefined;
  const kindAt = (depth: number) => names.at(depth)?.slice(0, -1) as Kind;
  return {
    name: segments.map((segment, place) => (place % 2 === 0 ? segment : '{id}')).join('/'),
    path,
    query,
    accountID,
    parents: names.slice(0, -1).map((_, depth) => ({ kind: kindAt(depth), id: segments[2 * depth + 1] ?? '' })),
    kind: kindAt(-1),
    id: segments[2 * names.length - 1],
  };
}
