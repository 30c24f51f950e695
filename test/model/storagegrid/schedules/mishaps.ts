import { faults } from '../../../../src/simulation/faults.ts';
import { failure } from '../../../../src/systems/storagegrid/simulator/envelope.ts';
import { bucketOf } from '../../../../src/systems/storagegrid/simulator/s3-api.ts';
import { S3Error } from '../../../../src/systems/storagegrid/simulator/s3-error.ts';
import { CALL_FAULTS, denyOnce, failCalls } from '../../../support/schedules/mishaps.ts';

const s3Error = (status: number, code: string) => faults.answer(new S3Error(status, code, code).reply);

export const GRID_FAULTS = { ...CALL_FAULTS, slowDown: s3Error(503, 'SlowDown') };

const readsPolicy = ({ method, path }) => method === 'GET' && bucketOf(path) !== undefined;
const readsGroup = ({ method, path }) => method === 'GET' && path.includes('/groups/');

const DENIALS = {
  missingPolicy: [s3Error(404, 'NoSuchBucketPolicy'), readsPolicy],
  missingBucket: [s3Error(404, 'NoSuchBucket'), readsPolicy],
  missingGroup: [faults.answer(failure(404, 'The group was not found.')), readsGroup],
};

export const mishaps = {
  failGrid: failCalls(GRID_FAULTS),
  deny: (world, step) => denyOnce(world, step, ...DENIALS[step.fault]),

  /** A read of a bucket's policy gets the one that it had `lagMs` earlier. */
  cachePolicies(world, { lagMs, forMs }) {
    const { grid, history, clock } = world;
    history.log(`bucket policies are cached for ${lagMs} ms, for ${forMs} ms`);
    history.noteDelay(lagMs, forMs);
    const serveCached = (request, next) => {
      const name = bucketOf(request.path);
      const bucket = grid.grid.buckets.get(name);
      const replaced = world.replacedPolicies.find((it) => it.name === name && it.at > clock.now - lagMs);
      if (!bucket || !replaced) return next();
      const { policy } = bucket;
      bucket.policy = replaced.policy;
      const reply = next();
      bucket.policy = policy;
      return reply;
    };
    const endLag = grid.intercept(serveCached, { when: readsPolicy });
    setTimeout(() => endLag(), forMs);
  },
};
