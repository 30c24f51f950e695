import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { HttpReply, HttpRequest } from '../../../remote/message.ts';
import { readJsonObject } from '../../../simulation/json.ts';
import { jsonReply } from '../../../simulation/reply.ts';
import { type RequestKind, Simulator } from '../../../simulation/simulator.ts';
import { adminMethods } from './admin-methods.ts';
import { type Behaviour, LIKELY_BEHAVIOUR } from './behaviour.ts';
import { clusterMethods, supportedVersions } from './cluster-methods.ts';
import { idpMethods } from './idp-methods.ts';
import { ApiFault, type Method } from './method.ts';
import { sessionMethods } from './session-methods.ts';
import { type Admin, ClusterState, type Session } from './state.ts';

const METHODS = new Map<string, Method>(
  Object.entries({ ...clusterMethods, ...adminMethods, ...idpMethods, ...sessionMethods }),
);

const rpcRequest = z.object({
  method: z.string(),
  params: z.record(z.string(), z.unknown()).default({}),
  id: z.union([z.string(), z.int()]).nullable().default(null),
});
type RpcRequest = z.output<typeof rpcRequest>;

export interface ElementSimulatorOptions {
  /** Of the primary admin, `admin`. Default: a random one. */
  password?: string;
  behaviour?: Partial<Behaviour>;
}

/** Element fails a method with HTTP 200. Also of use with `faults.answer`. */
export const errorReply = (name: string, message = name, id: RpcRequest['id'] = null): HttpReply =>
  jsonReply(200, { id, error: { code: 500, name, message } });

const textReply = (status: number, body: string): HttpReply => ({
  status,
  headers: { 'content-type': 'text/plain' },
  body,
});

const parse = ({ body }: HttpRequest): RpcRequest | undefined => rpcRequest.safeParse(readJsonObject(body)).data;

/** The single sign-on part of an Element cluster's JSON-RPC API. */
export class ElementSimulator extends Simulator {
  readonly state: ClusterState;
  readonly credentials: { username: string; password: string };
  /** Each `Method.parameter` that was sent and ignored. Element does not fail such a call, so tests look here. */
  readonly unusedParameters = new Set<string>();

  constructor({ password = randomUUID(), behaviour }: ElementSimulatorOptions = {}) {
    super();
    this.credentials = { username: 'admin', password };
    this.state = new ClusterState({ ...LIKELY_BEHAVIOUR, ...behaviour });
    this.state.addAdmin({ ...this.credentials, authMethod: 'Cluster', access: ['administrator'] });
  }

  /** Signs in to the UI through the IdP, which releases these `name=value` pairs. Undefined when refused. */
  signInWithIdp(nameID: string, released: string[] = []): Session | undefined {
    const claims = [`NameID=${nameID}`, ...released];
    const mappings = this.state.admins.filter((admin) => admin.authMethod === 'Idp' && claims.includes(admin.username));
    return this.state.idpEnabled && mappings.length > 0 ? this.state.startSession(nameID, 'Idp', mappings) : undefined;
  }

  /** Signs in to the UI as a local or LDAP admin. Undefined when refused, as it is while an IdP is enabled. */
  signInWithPassword(username: string, password: string): Session | undefined {
    const admin = this.#adminWith(username, password);
    return admin && !this.state.idpEnabled ? this.state.startSession(username, admin.authMethod, [admin]) : undefined;
  }

  protected override classify(request: HttpRequest): RequestKind {
    const method = parse(request)?.method ?? '';
    return METHODS.has(method)
      ? { route: method, write: !/^(Get|List)/.test(method) }
      : { route: 'unknown', write: false };
  }

  protected override handle(request: HttpRequest): HttpReply {
    const version = /^\/json-rpc\/([\d.]+)$/.exec(request.path)?.[1] ?? '';
    if (!supportedVersions(this.state).includes(version)) return textReply(404, '404 Not Found.');
    const caller = this.#authenticate(request);
    if (!caller) return textReply(401, '401 Unauthorized.');
    if (request.method !== 'POST') return textReply(405, '405 Method Not Allowed.');
    const rpc = parse(request);
    if (!rpc) return errorReply('xInvalidParameter', 'The body is not one JSON-RPC request with named parameters');
    try {
      return jsonReply(200, this.#run(rpc, Number(version), caller));
    } catch (error) {
      if (error instanceof ApiFault) return errorReply(error.faultName, error.message, rpc.id);
      throw error;
    }
  }

  #run({ id, method: name, params }: RpcRequest, version: number, caller: Admin): object {
    const method = METHODS.get(name);
    if (!method || version < method.since) throw new ApiFault('xUnknownAPIMethod', `Unknown method ${name}`);
    if (method.access && !method.access.some((level) => caller.access.includes(level))) {
      throw new ApiFault('xPermissionDenied', `${caller.username} may not call ${name}`);
    }
    const unused = Object.entries(params).filter(([parameter]) => !method.parameters.includes(parameter));
    for (const [parameter] of unused) this.unusedParameters.add(`${name}.${parameter}`);
    const result = method.run(params, { state: this.state, caller });
    return { id, result, ...(unused.length > 0 && { unusedParameters: Object.fromEntries(unused) }) };
  }

  #authenticate({ headers }: HttpRequest): Admin | undefined {
    const encoded = /^Basic (.+)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
    const [username = '', ...password] = Buffer.from(encoded, 'base64').toString().split(':');
    const admin = this.#adminWith(username, password.join(':'));
    if (admin && this.state.behaviour.basicAuthMakesSessions) {
      const hasOne = this.state.sessions.some((session) => session.clusterAdminIDs.includes(admin.clusterAdminID));
      if (!hasOne) this.state.startSession(username, admin.authMethod, [admin]);
    }
    return admin;
  }

  #adminWith(username: string, password: string): Admin | undefined {
    return this.state.admins.find(
      (admin) => admin.authMethod !== 'Idp' && admin.username === username && admin.password === password,
    );
  }
}
