import { type Route, Rpc } from './rpc.ts';
import { CallerIdentity, field, Session } from './wire.ts';

export interface AssumeRole {
  RoleArn: string;
  RoleSessionName: string;
  DurationSeconds?: number;
  Policy?: string;
  ExternalId?: string;
}

export class StsClient {
  private readonly rpc: Rpc;

  constructor(route: Route) {
    this.rpc = new Rpc(route, '2015-04-01');
  }

  callerIdentity(): Promise<CallerIdentity> {
    return this.rpc.read('GetCallerIdentity', {}, CallerIdentity);
  }

  assumeRole(request: AssumeRole): Promise<Session> {
    return this.rpc.write('AssumeRole', { ...request }, field('Credentials', Session));
  }
}
