import * as z from 'zod';
import type { Send } from '../../../remote/message.ts';
import { retryRead } from '../../../remote/retry.ts';
import { type Credentials, call } from './rpc.ts';
import {
  type AuthMethod,
  type AuthSession,
  authSession,
  type ClusterAdmin,
  type ClusterInfo,
  clusterAdmin,
  clusterInfo,
  type IdpConfiguration,
  idpConfiguration,
} from './wire.ts';

// A list that is missing from its reply is an error: read as empty, it would say that everything is gone.
const results = {
  nothing: z.object({}).transform(() => undefined),
  cluster: z.object({ clusterInfo }).transform((result) => result.clusterInfo),
  state: z.object({ enabled: z.boolean() }).transform((result) => result.enabled),
  configuration: z.object({ idpConfigInfo: idpConfiguration }).transform((result) => result.idpConfigInfo),
  configurations: z.object({ idpConfigInfos: z.array(idpConfiguration) }).transform((result) => result.idpConfigInfos),
  adminID: z.object({ clusterAdminID: z.int() }).transform((result) => result.clusterAdminID),
  admins: z.object({ clusterAdmins: z.array(clusterAdmin) }).transform((result) => result.clusterAdmins),
  session: z.object({ session: authSession }).transform((result) => result.session),
  sessions: z.object({ sessions: z.array(authSession) }).transform((result) => result.sessions),
};

export interface IdpConfigurationUpdate {
  newIdpName?: string;
  idpMetadata?: string;
  /** Not idempotent, and single sign-on is broken until the IdP reloads the service provider's metadata. */
  generateNewCertificate?: boolean;
}

/** Each replaces the stored value whole. */
export type AdminUpdate = Partial<Pick<ClusterAdmin, 'access' | 'attributes'>>;

export interface NewIdpAdmin extends AdminUpdate {
  username: string;
  access: string[];
  acceptEula: boolean;
}

/** Element's JSON-RPC methods for single sign-on. Reads are retried; a write is sent once. */
export class ElementClient {
  readonly #send: Send;
  readonly #credentials: Credentials;

  constructor(send: Send, credentials: Credentials) {
    this.#send = send;
    this.#credentials = credentials;
  }

  getClusterInfo(): Promise<ClusterInfo> {
    return this.#read('GetClusterInfo', results.cluster);
  }

  listIdpConfigurations(): Promise<IdpConfiguration[]> {
    return this.#read('ListIdpConfigurations', results.configurations);
  }

  createIdpConfiguration(idpName: string, idpMetadata: string): Promise<IdpConfiguration> {
    return this.#call('CreateIdpConfiguration', results.configuration, { idpName, idpMetadata });
  }

  updateIdpConfiguration(idpConfigurationID: string, update: IdpConfigurationUpdate): Promise<IdpConfiguration> {
    return this.#call('UpdateIdpConfiguration', results.configuration, { idpConfigurationID, ...update });
  }

  deleteIdpConfiguration(idpConfigurationID: string): Promise<void> {
    return this.#call('DeleteIdpConfiguration', results.nothing, { idpConfigurationID });
  }

  getIdpAuthenticationState(): Promise<boolean> {
    return this.#read('GetIdpAuthenticationState', results.state);
  }

  /** Signs everyone out, and local and LDAP admins lose the UI (but not the API). */
  enableIdpAuthentication(idpConfigurationID: string): Promise<void> {
    return this.#call('EnableIdpAuthentication', results.nothing, { idpConfigurationID });
  }

  /** Signs everyone out, whichever configuration is enabled. */
  disableIdpAuthentication(): Promise<void> {
    return this.#call('DisableIdpAuthentication', results.nothing);
  }

  listClusterAdmins(): Promise<ClusterAdmin[]> {
    return this.#read('ListClusterAdmins', results.admins);
  }

  addIdpClusterAdmin(admin: NewIdpAdmin): Promise<number> {
    return this.#call('AddIdpClusterAdmin', results.adminID, admin);
  }

  modifyClusterAdmin(clusterAdminID: number, update: AdminUpdate): Promise<void> {
    return this.#call('ModifyClusterAdmin', results.nothing, { clusterAdminID, ...update });
  }

  removeClusterAdmin(clusterAdminID: number): Promise<void> {
    return this.#call('RemoveClusterAdmin', results.nothing, { clusterAdminID });
  }

  listActiveAuthSessions(): Promise<AuthSession[]> {
    return this.#read('ListActiveAuthSessions', results.sessions);
  }

  listAuthSessionsByClusterAdmin(clusterAdminID: number): Promise<AuthSession[]> {
    return this.#read('ListAuthSessionsByClusterAdmin', results.sessions, { clusterAdminID });
  }

  deleteAuthSession(sessionID: string): Promise<AuthSession> {
    return this.#call('DeleteAuthSession', results.session, { sessionID });
  }

  deleteAuthSessionsByClusterAdmin(clusterAdminID: number): Promise<AuthSession[]> {
    return this.#call('DeleteAuthSessionsByClusterAdmin', results.sessions, { clusterAdminID });
  }

  /** Both are required here, since Element reads a call without them as "the caller's own". */
  deleteAuthSessionsByUsername(username: string, authMethod: AuthMethod): Promise<AuthSession[]> {
    return this.#call('DeleteAuthSessionsByUsername', results.sessions, { username, authMethod });
  }

  #read<T>(method: string, result: z.ZodType<T>, params?: object): Promise<T> {
    return retryRead(() => this.#call(method, result, params));
  }

  #call<T>(method: string, result: z.ZodType<T>, params?: object): Promise<T> {
    return call(this.#send, this.#credentials, { method, params, result });
  }
}
