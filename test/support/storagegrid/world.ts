import { StorageGridSimulator } from '../../../src/systems/storagegrid/simulator/simulator.ts';
import { resource } from '../rig.ts';
import { A, allow, arn, policyOf } from './policies.ts';

export const MANAGES_POLICIES = allow(undefined, 's3:*BucketPolicy', arn('*'));
export const STAFF_RIGHTS = { manageOwnS3Credentials: true, rightOfANewerGrid: true };

/** A tenant with a bucket, a group to manage, and an operator whose rights come from the group ops. */
export function simulate(switches = {}) {
  const sim = new StorageGridSimulator();
  Object.assign(sim.switches, switches);
  sim.setBucket('docs');
  sim.addGroup('group/staff', { policies: { management: STAFF_RIGHTS } });
  sim.addGroup('group/ops', { policies: { management: { rootAccess: true }, s3: policyOf(MANAGES_POLICIES) } });
  return Object.assign(sim, { operator: sim.addUser('user/operator', { memberOf: ['group/ops'] }) });
}

export const secretOf = ({ uniqueName, password, accessKeyID, secretAccessKey }) => ({
  kind: 'Secret',
  metadata: { name: 'grid' },
  stringData: { username: uniqueName.split('/').at(-1), password, accessKeyID, secretAccessKey },
});

const credentialsSecretRef = { namespace: 'identity', name: 'grid' };

export const tenant = (spec = {}, s3 = {}) =>
  resource('StorageGridTenant', 'default', {
    accountID: A,
    ownerID: 'test',
    tenants: [{ namespaces: ['identity'] }],
    s3: { url: 'https://s3.example.com', credentialsSecretRef, user: 'user/operator', groups: ['group/ops'], ...s3 },
    management: { url: 'https://admin.example.com', credentialsSecretRef },
    ...spec,
  });

export const bucketPolicy = (statements, spec = {}, name = 'docs') =>
  resource('StorageGridBucketPolicy', name, { bucket: 'docs', policy: policyOf(...statements), ...spec });

export const groupPolicy = (statements, spec = {}, name = 'staff') =>
  resource('StorageGridGroupPolicy', name, { group: 'group/staff', policy: policyOf(...statements), ...spec });
