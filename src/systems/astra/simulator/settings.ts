import type { HttpReply, HttpRequest } from '../../../remote/message.ts';
import { emptyReply, jsonReply } from '../../../simulation/reply.ts';
import type { Caller } from './caller.ts';
import type { Edition } from './objects.ts';

export const isForSettings = (path: string): boolean => /^\/accounts\/[^/?]+\/core\/v1\/settings(\?|$)/.test(path);

/** The LDAP setting, which can only be listed. Assign to its fields to change it by hand. */
export class LdapSetting {
  isEnabled = true;
  state: 'valid' | 'pending' | 'error' = 'valid';
  stateUnready: string[] = [];

  /** Only Control Center has the setting. */
  answer({ method }: HttpRequest, caller: Caller, edition: Edition): HttpReply {
    if (method !== 'GET') return emptyReply(405);
    caller.mayRead();
    const config = {
      connectionHost: 'ldap.example.com',
      port: 636,
      secureMode: 'LDAPS',
      credentialId: '5d1b0c52-7c1e-4a55-9d0b-6a3f1f0f2a10',
      userBaseDN: 'ou=users,dc=example,dc=com',
      userSearchFilter: '(objectClass=Person)',
      groupBaseDN: 'ou=groups,dc=example,dc=com',
      vendor: 'Active Directory',
      isEnabled: String(this.isEnabled),
    };
    const setting = {
      type: 'application/astra-setting',
      version: '1.1',
      id: '0b9f6f0e-2f57-4c0c-8a54-3d6e1c7b9e21',
      name: 'astra.account.ldap',
      desiredConfig: config,
      currentConfig: config,
      state: this.state,
      stateUnready: this.stateUnready,
      metadata: { labels: [], createdBy: 'system' },
    };
    return jsonReply(200, { items: edition === 'center' ? [setting] : [], metadata: {} });
  }
}
