import * as z from 'zod';
import type { AstraClient } from './client.ts';
import type { AstraObject } from './model.ts';
import type { Readable } from './wire.ts';

/** The account's connection to its directory. */
export interface LdapSetting {
  isEnabled?: boolean;
  /** Why Astra could not apply the setting, if it could not. */
  errors?: string[];
}

const SETTINGS: Readable<AstraObject & LdapSetting & { name: string }> = {
  noun: 'setting',
  path: 'core/v1/settings',
  paged: false,
  read: z
    .object({
      id: z.string(),
      name: z.string(),
      state: z.string().nullish(),
      stateUnready: z.array(z.string()).catch([]),
      // Other settings have configurations of other shapes.
      currentConfig: z
        .object({ isEnabled: z.stringbool().or(z.boolean()) })
        .optional()
        .catch(undefined),
    })
    .transform(({ id, name, state, stateUnready, currentConfig }) => ({
      id,
      name,
      labels: [],
      isEnabled: currentConfig?.isEnabled,
      errors: state === 'error' ? stateUnready : undefined,
    })),
};

/** Undefined where Astra has no such setting, as in Astra Control Service. */
export const readLdapSetting = async (client: AstraClient): Promise<LdapSetting | undefined> =>
  (await client.list(SETTINGS)).find(({ name }) => name === 'astra.account.ldap');
