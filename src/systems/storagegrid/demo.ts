import type { SystemDemo, Stage } from '../../simulation/demo.ts';
import { statementsOf } from './simulator/policies.ts';
import { StorageGridSimulator } from './simulator/simulator.ts';

type Subject = { bucket?: string; group?: string };

export function systemDemo(): SystemDemo {
  const simulator = new StorageGridSimulator();
  for (const bucket of ['reports', 'audit-log', 'home']) simulator.setBucket(bucket);
  simulator.addGroup('group/staff', { policies: { management: { manageOwnS3Credentials: true } } });
  simulator.addGroup('federated-group/finance');
  const { accessKeyID, secretAccessKey, password } = simulator.root;
  return {
    simulator,
    credentials: { accessKeyID, secretAccessKey, username: 'root', password },
    address: (url, credentialsSecretRef) => ({
      accountID: simulator.accountID,
      s3: { url, credentialsSecretRef, user: 'root' },
      management: { url, credentialsSecretRef },
    }),
    openTenant: { namespaces: ['*'] },
    environment: (url) => ({
      STORAGEGRID_ACCOUNT_ID: simulator.accountID,
      STORAGEGRID_URL: url,
      STORAGEGRID_USERNAME: 'root',
      STORAGEGRID_PASSWORD: password,
      STORAGEGRID_S3_URL: url,
      STORAGEGRID_ACCESS_KEY_ID: accessKeyID,
      STORAGEGRID_SECRET_ACCESS_KEY: secretAccessKey,
    }),
    holds: ({ spec }) => holds(simulator, spec as Subject),
    story: (stage) => story(simulator, stage),
  };
}

function holds(simulator: StorageGridSimulator, { bucket, group }: Subject): string {
  if (!bucket && !group) return `buckets: ${simulator.grid.buckets.size}, groups: ${simulator.grid.groups.size}`;
  const statements = statementsOf(bucket ? simulator.bucketPolicy(bucket) : simulator.group(group ?? '')?.policies?.s3);
  const summaries = statements.map(
    ({ Effect, Principal }) => `${String(Effect)}${Principal === '*' ? ' everyone' : ''}`,
  );
  return summaries.join(', ') || 'no policy';
}

async function story(simulator: StorageGridSimulator, stage: Stage): Promise<void> {
  const everyoneReads = { Effect: 'Allow', Principal: '*', Action: 's3:GetObject', Resource: 'arn:aws:s3:::reports/*' };
  const policy = { Statement: [everyoneReads] };

  await stage.say('Someone opens the bucket reports to everyone by hand.');
  simulator.setBucket('reports', policy);
  await stage.show('reports');
  await stage.say('The next resync puts it right.');
  await stage.resync();
  await stage.show('reports');

  await stage.say('The same change comes through git. It is not written.');
  await stage.edit('StorageGridBucketPolicy', 'reports', { policy });
  await stage.show('reports');

  await stage.say('The resource of the write-once bucket is deleted. By default, its policy stays.');
  await stage.delete('StorageGridBucketPolicy', 'audit-log');
  await stage.note(`In StorageGRID: ${holds(simulator, { bucket: 'audit-log' })}`);
}
