import { randomUUID } from 'node:crypto';
import { unescape } from 'node:querystring';
import type { HttpReply, HttpRequest } from '../../../remote/message.ts';
import { type Json, readJsonObject } from '../../../simulation/json.ts';
import { emptyReply } from '../../../simulation/reply.ts';
import { failure, success } from './envelope.ts';
import type { Grid, GridUser } from './grid.ts';
import { GroupsApi } from './groups-api.ts';

const SESSION_MS = 16 * 3_600_000;
const ROUTES: [string, RegExp][] = [
  ['versions', /^\/api\/versions$/],
  ['authorize', /^\/api\/v\d+\/authorize$/],
  ['org/groups', /^\/api\/v\d+\/org\/groups$/],
  ['org/groups/{type}/{name}', /^\/api\/v\d+\/org\/groups\/((?:federated-)?group\/[^/]+)$/],
  ['org/groups/{id}', /^\/api\/v\d+\/org\/groups\/([^/]+)$/],
];

export function managementRoute(path: string): { route: string; reference?: string; query: URLSearchParams } {
  const [resource = '', query] = path.split('?');
  const [route = 'unknown', pattern] = ROUTES.find(([, candidate]) => candidate.test(resource)) ?? [];
  return { route, reference: pattern?.exec(resource)?.[1], query: new URLSearchParams(query) };
}

export function handleManagement(grid: Grid, request: HttpRequest): HttpReply {
  const { route } = managementRoute(request.path);
  const { apiVersions } = grid.switches;
  if (route === 'versions') return success(apiVersions);
  const isServed = apiVersions.some((version) => request.path.startsWith(`/api/v${version}/`));
  return route === 'unknown' || !isServed ? failure(404, 'There is no such path.') : handleRoute(grid, route, request);
}

function handleRoute(grid: Grid, route: string, request: HttpRequest): HttpReply {
  const { method, headers } = request;
  const body = request.body === undefined ? {} : readJsonObject(request.body);
  if (!body || (request.body === undefined && Number(headers['content-length']) > 0)) {
    return failure(400, 'The body is not a JSON object.');
  }
  if (route === 'authorize' && method === 'POST') return signIn(grid, body);

  const token = headers.authorization?.replace(/^Bearer /, '') ?? '';
  const session = grid.sessions.get(token);
  if (!session || session.expires <= Date.now()) return failure(401, 'Sign in first.');
  if (route !== 'authorize') return handleGroups(grid, session.user, request, body);
  if (method !== 'DELETE') return failure(405, 'The method is not allowed.');
  grid.sessions.delete(token);
  return emptyReply();
}

function signIn(grid: Grid, { accountId, username, password }: Json): HttpReply {
  if (grid.singleSignOn) return failure(400, 'Single sign-on is enabled.');
  const user = grid.users.find(
    ({ account, uniqueName }) => account === accountId && uniqueName.split('/').at(-1) === username,
  );
  if (!user?.password || user.password !== password) return failure(401, 'The credentials are not valid.');
  const token = randomUUID();
  const expires = Date.now() + SESSION_MS;
  grid.sessions.set(token, { user, expires });
  return success(token, 200, { expires: new Date(expires).toUTCString() });
}

function mayManageGroups(grid: Grid, user: GridUser, writing: boolean): boolean {
  if (user.uniqueName === 'root') return true;
  const groups = grid.groupsOf(user);
  if (writing && groups.some((group) => group.managementReadOnly)) return false;
  return groups.some((group) => group.policies?.management?.rootAccess === true);
}

function handleGroups(grid: Grid, user: GridUser, { method, path }: HttpRequest, body: Json): HttpReply {
  if (!mayManageGroups(grid, user, method !== 'GET')) return failure(403, 'Managing groups needs root access.');
  const { reference, query } = managementRoute(path);
  const groups = new GroupsApi(grid, user.account);
  if (reference !== undefined) return groups.onGroup(method, unescape(reference), body);
  if (method === 'GET') return groups.list(query);
  return method === 'POST' ? groups.create(body) : failure(405, 'The method is not allowed.');
}
