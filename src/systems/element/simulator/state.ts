import { randomUUID } from 'node:crypto';
import type { Behaviour } from './behaviour.ts';

export type AuthMethod = 'Cluster' | 'Ldap' | 'Idp';

export interface Admin {
  clusterAdminID: number;
  username: string;
  authMethod: AuthMethod;
  access: string[];
  attributes: Record<string, unknown> | null;
  password?: string;
}

export interface Configuration {
  idpConfigurationID: string;
  idpName: string;
  idpMetadata: string;
  enabled: boolean;
}

export interface Session {
  sessionID: string;
  username: string;
  authMethod: AuthMethod;
  clusterAdminIDs: number[];
  accessGroupList: string[];
  idpConfigVersion: number;
  sessionCreationTime: string;
  lastAccessTimeout: string;
  finalTimeout: string;
}

export const PRIMARY_ADMIN_ID = 1;
const HOUR_MS = 3_600_000;

const timeIn = (ms: number) => new Date(Date.now() + ms).toISOString().replace(/\.\d+/, '');

export const accessOf = (admins: Admin[]): string[] => [...new Set(admins.flatMap((admin) => admin.access))];

/** All that a simulated cluster stores. Tests read and change it freely. */
export class ClusterState {
  uuid: string = randomUUID();
  name = 'simulated';
  mvip = '192.0.2.10';
  version = '12.5';
  admins: Admin[] = [];
  configurations: Configuration[] = [];
  /** One serves the whole cluster, for as long as it has a configuration. */
  certificate?: string;
  certificateLifetimeMs = 365 * 24 * HOUR_MS;
  certificatesIssued = 0;
  idpConfigVersion = 0;
  #sessions: Session[] = [];
  #lastAdminID = 0;

  constructor(readonly behaviour: Behaviour) {}

  get idpEnabled(): boolean {
    return this.configurations.some((configuration) => configuration.enabled);
  }

  /** Those that have not timed out. */
  get sessions(): Session[] {
    const now = timeIn(0);
    return this.#sessions.filter((session) => session.lastAccessTimeout > now && session.finalTimeout > now);
  }

  addAdmin(fields: Omit<Admin, 'clusterAdminID' | 'attributes'> & Partial<Pick<Admin, 'attributes'>>): Admin {
    const admin = { attributes: null, ...fields, clusterAdminID: this.#nextAdminID() };
    this.admins.push(admin);
    return admin;
  }

  startSession(username: string, authMethod: AuthMethod, admins: Admin[]): Session {
    const session = {
      sessionID: randomUUID(),
      username,
      authMethod,
      clusterAdminIDs: admins.map((admin) => admin.clusterAdminID),
      accessGroupList: accessOf(admins),
      idpConfigVersion: this.idpConfigVersion,
      sessionCreationTime: timeIn(0),
      lastAccessTimeout: timeIn(HOUR_MS / 2),
      finalTimeout: timeIn(72 * HOUR_MS),
    };
    this.#sessions = [...this.sessions, session];
    return session;
  }

  endSessions(matches: (session: Session) => boolean = () => true): Session[] {
    const live = this.sessions;
    this.#sessions = live.filter((session) => !matches(session));
    return live.filter(matches);
  }

  #nextAdminID(): number {
    if (!this.behaviour.reusesAdminIDs) return ++this.#lastAdminID;
    const taken = new Set(this.admins.map((admin) => admin.clusterAdminID));
    let id = PRIMARY_ADMIN_ID;
    while (taken.has(id)) id++;
    return id;
  }
}
