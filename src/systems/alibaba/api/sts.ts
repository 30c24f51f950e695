import type { Principal } from './ram.ts';
import { type Route, Rpc } from './rpc.ts';
import { CallerIdentity, field, Session } from './wire.ts';

export interface AssumeRole {
  RoleArn: string;
  RoleSessionName: string;
  DurationSeconds?: number;
  Policy?: string;
  ExternalId?: string;
}

/** The user or role in a caller's ARN. Undefined for the account itself. */
export function principalOf(arn: string): Principal | undefined {
  const [, type, name] = /:(user|assumed-role|role)\/([^/]+)/.exec(arn) ?? [];
  return name === undefined ? undefined : { kind: type === 'user' ? 'User' : 'Role', name };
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
