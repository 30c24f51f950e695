import { randomBytes, randomUUID } from 'node:crypto';
import type { HttpReply, HttpRequest } from '../../../remote/message.ts';
import { type Json, readJsonObject } from '../../../simulation/json.ts';
import { type RequestKind, Simulator } from '../../../simulation/simulator.ts';
import { Grid, type GridGroup, type GridUser } from './grid.ts';
import { handleManagement, managementRoute } from './management-api.ts';
import { bucketOf, handleS3 } from './s3-api.ts';

export const SIMULATED_ACCOUNT_ID = '27182818284590452353';

/** A real grid serves the two APIs at different addresses. No call on a bucket's policy has a path like this. */
const isManagement = ({ path }: HttpRequest) => path.startsWith('/api/');

/** A grid's S3 calls on bucket policies and its tenant API for groups, at one address. */
export class StorageGridSimulator extends Simulator {
  readonly accountID = SIMULATED_ACCOUNT_ID;
  readonly grid = new Grid();
  readonly switches = this.grid.switches;
  readonly root = this.addUser('root');

  /** With a fresh password and S3 key. */
  addUser(uniqueName: string, fields: Partial<GridUser> = {}): Required<GridUser> {
    const user = {
      account: this.accountID,
      uniqueName,
      id: randomUUID(),
      memberOf: [],
      password: randomBytes(12).toString('hex'),
      accessKeyID: randomBytes(10).toString('hex').toUpperCase(),
      secretAccessKey: randomBytes(20).toString('hex'),
      ...fields,
    };
    this.grid.users.push(user);
    return user;
  }

  addGroup(uniqueName: string, fields?: Partial<GridGroup>): GridGroup {
    return this.grid.addGroup(this.accountID, uniqueName, fields);
  }

  group(uniqueName: string): GridGroup | undefined {
    return this.grid.groupsIn(this.accountID).find((group) => group.uniqueName === uniqueName);
  }

  /** Makes the bucket, or replaces its policy as a person would by hand. */
  setBucket(name: string, policy?: Json, account = this.accountID): void {
    this.grid.buckets.set(name, { account, policy: policy && JSON.stringify(policy) });
  }

  bucketPolicy(name: string): Json | undefined {
    return readJsonObject(this.grid.buckets.get(name)?.policy);
  }

  protected classify(request: HttpRequest): RequestKind {
    const s3Route = bucketOf(request.path) ? '{bucket}?policy' : request.path === '/' ? 'buckets' : 'unknown';
    const route = isManagement(request) ? managementRoute(request.path).route : s3Route;
    return { route, write: request.method !== 'GET' && route !== 'authorize' };
  }

  protected handle(request: HttpRequest): HttpReply {
    return (isManagement(request) ? handleManagement : handleS3)(this.grid, request);
  }
}
