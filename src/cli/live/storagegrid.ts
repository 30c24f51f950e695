import * as z from 'zod';
import { ManagementClient } from '../../systems/storagegrid/api/management.ts';
import { S3Client } from '../../systems/storagegrid/api/s3.ts';
import type { Tenant } from '../../systems/storagegrid/audit/import.ts';
import { ACCOUNT_ID } from '../../systems/storagegrid/policy/principal.ts';
import { endpointUrl } from '../input/connection.ts';
import { UserError } from '../user-error.ts';
import { credential, type Reach, Settings } from './settings.ts';

const origin = (example: string) =>
  endpointUrl(example).refine((url) => new URL(url).pathname === '/', 'must have no path');
const twentyDigits = z.string().trim().regex(ACCOUNT_ID, 'must be the 20 digits of the tenant account');

/** `declared` is the StorageGridTenant among the manifests, if there is one. It fills in what is not given. */
export async function connect(
  { options, env, sendTo }: Reach,
  declared?: { accountID: string; s3?: { region: string } },
): Promise<Tenant> {
  const settings = new Settings({
    STORAGEGRID_ACCOUNT_ID: declared?.accountID,
    STORAGEGRID_REGION: declared?.s3?.region,
    ...env,
  });
  const accountID = settings.required('STORAGEGRID_ACCOUNT_ID', twentyDigits, ['--account-id', options.accountId]);
  const url = settings.optional('STORAGEGRID_URL', origin('https://admin.example.com'), ['--url', options.url]);
  const s3Url = settings.optional('STORAGEGRID_S3_URL', origin('https://s3.example.com'), ['--s3-url', options.s3Url]);
  const login = url && {
    accountID,
    username: settings.required('STORAGEGRID_USERNAME', z.string()),
    password: settings.required('STORAGEGRID_PASSWORD', z.string()),
  };
  const key = s3Url && {
    url: s3Url,
    region: settings.optional('STORAGEGRID_REGION', credential) || 'us-east-1',
    accessKeyID: settings.required('STORAGEGRID_ACCESS_KEY_ID', credential),
    secretAccessKey: settings.required('STORAGEGRID_SECRET_ACCESS_KEY', credential),
  };
  settings.check();
  if (!login && !key) {
    throw new UserError(
      'Give --s3-url (or STORAGEGRID_S3_URL) for buckets, --url (or STORAGEGRID_URL) for groups, or both.',
    );
  }

  const s3 = key ? new S3Client(sendTo(s3Url), key) : undefined;
  const keysAccount = (await s3?.checkKey()) ?? accountID;
  if (keysAccount !== accountID) throw new UserError(`The S3 key is of the account ${keysAccount}, not ${accountID}.`);
  return { accountID, s3, management: login ? new ManagementClient(sendTo(url), login) : undefined };
}
