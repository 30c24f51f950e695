import { randomBytes, randomInt } from 'node:crypto';

export type PrincipalKind = 'User' | 'Group' | 'Role';
export type PolicyType = 'System' | 'Custom';
export type SettingValues = Record<string, string | number | boolean>;

export interface Entity {
  name: string;
  id: string;
  created: string;
  updated: string;
  /** Free text, under the names that the API uses. */
  text: Record<string, string | undefined>;
}

export interface Principal extends Entity {
  /** Policy id to the date of attachment. */
  policies: Map<string, string>;
}

export interface Key {
  id: string;
  secret: string;
  active: boolean;
  created: string;
}

export interface User extends Principal {
  keys: Key[];
  /** Group id to the date of joining. */
  groups: Map<string, string>;
  login?: {
    password: string;
    earlier: string[];
    mustReset: boolean;
    mustBindMfa: boolean;
    isInactive?: boolean;
    created: string;
  };
}

export interface Role extends Principal {
  trustPolicy: string;
  maxSessionSeconds: number;
}

export interface Version {
  id: string;
  document: string;
  created: string;
}

export interface Policy extends Entity {
  type: PolicyType;
  versions: Version[];
  defaultVersion: string;
  lastVersion: number;
}

export interface Device {
  serial: string;
  seed: Uint8Array;
  bound?: { userId: string; since: string };
}

export interface Session {
  secret: string;
  token: string;
  expires: number;
  roleId: string;
  roleName: string;
  name: string;
  policy?: string;
}

/** Plain data, so that it can be copied for lagging reads. Entities are kept by id, oldest first. */
export interface State {
  User: Map<string, User>;
  Group: Map<string, Principal>;
  Role: Map<string, Role>;
  Policy: Map<string, Policy>;
  devices: Map<string, Device>;
  /** By access key id. */
  sessions: Map<string, Session>;
  alias?: string;
  passwordPolicy: SettingValues;
  securityPreference: SettingValues;
}

export const timestamp = (ms = Date.now()): string => `${new Date(ms).toISOString().slice(0, 19)}Z`;
export const randomText = (length: number): string => randomBytes(length).toString('hex').slice(0, length);

export function newEntity(name: string, text: Entity['text'] = {}): Entity {
  const id = `${randomInt(2e7, 9e7)}${randomInt(1e7, 1e8)}`;
  return { name, id, created: timestamp(), updated: timestamp(), text };
}

export function newPolicy(type: PolicyType, name: string, document: string, Description?: string): Policy {
  const versions = [{ id: 'v1', document, created: timestamp() }];
  return { ...newEntity(name, { Description }), type, versions, defaultVersion: 'v1', lastVersion: 1 };
}

const SYSTEM_POLICIES = {
  AdministratorAccess: ['*'],
  ReadOnlyAccess: ['*:Describe*', '*:List*', '*:Get*'],
  AliyunRAMFullAccess: ['ram:*'],
  AliyunRAMReadOnlyAccess: ['ram:Get*', 'ram:List*'],
  AliyunSTSAssumeRoleAccess: ['sts:AssumeRole'],
  AliyunOSSFullAccess: ['oss:*'],
  AliyunOSSReadOnlyAccess: ['oss:Get*', 'oss:List*'],
  AliyunECSFullAccess: ['ecs:*'],
  AliyunECSReadOnlyAccess: ['ecs:Describe*', 'ecs:List*'],
};

export function newState(): State {
  const policies = Object.entries(SYSTEM_POLICIES).map(([name, Action]) =>
    newPolicy(
      'System',
      name,
      JSON.stringify({ Version: '1', Statement: [{ Effect: 'Allow', Action, Resource: '*' }] }),
    ),
  );
  return {
    User: new Map(),
    Group: new Map(),
    Role: new Map(),
    Policy: new Map(policies.map((policy) => [policy.id, policy])),
    devices: new Map(),
    sessions: new Map(),
    passwordPolicy: {},
    securityPreference: {},
  };
}
