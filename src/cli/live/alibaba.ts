import * as z from 'zod';
import type { Principal } from '../../systems/alibaba/api/ram.ts';
import type { Route } from '../../systems/alibaba/api/rpc.ts';
import { principalOf, StsClient } from '../../systems/alibaba/api/sts.ts';
import { endpointUrl } from '../input/connection.ts';
import { UserError } from '../user-error.ts';
import { credential, type Reach, Settings } from './settings.ts';

const RAM = 'https://ram.aliyuncs.com';
const STS = 'https://sts.aliyuncs.com';
const digits = z.string().trim().regex(/^\d+$/, 'must be the digits of an account id');

export interface LiveAccount {
  accountID: string;
  /** Whose key it is. Unset for a key of the account itself. */
  caller?: Principal;
  ram: Route;
  sts: Route;
}

/** `declared` is the AlibabaAccount among the manifests, if there is one. A key of another account is refused. */
export async function connect({ options, env, sendTo }: Reach, declared?: { accountID: string }): Promise<LiveAccount> {
  const settings = new Settings({ ALIBABA_CLOUD_ACCOUNT_ID: declared?.accountID, ...env });
  const ramUrl = settings.optional('ALIBABA_CLOUD_RAM_URL', endpointUrl(RAM), ['--url', options.url]);
  // With one address changed and not the other, a key that is meant for a test would go to the real service.
  const stsUrl = settings[ramUrl ? 'required' : 'optional']('ALIBABA_CLOUD_STS_URL', endpointUrl(STS), [
    '--sts-url',
    options.stsUrl,
  ]);
  const expected = settings.optional('ALIBABA_CLOUD_ACCOUNT_ID', digits, ['--account-id', options.accountId]);
  const credentials = {
    accessKeyId: settings.required('ALIBABA_CLOUD_ACCESS_KEY_ID', credential),
    accessKeySecret: settings.required('ALIBABA_CLOUD_ACCESS_KEY_SECRET', credential),
    securityToken: settings.optional('ALIBABA_CLOUD_SECURITY_TOKEN', credential) || undefined,
  };
  settings.check();

  const routeTo = (url: string): Route => ({ url, send: sendTo(url), credentials });
  const sts = routeTo(stsUrl || STS);
  const { AccountId: accountID, Arn } = await new StsClient(sts).callerIdentity();
  if (expected && expected !== accountID)
    throw new UserError(`The key is of the account ${accountID}, not ${expected}.`);
  return { accountID, caller: principalOf(Arn), ram: routeTo(ramUrl || RAM), sts };
}
