import type { Account } from './account.ts';
import type { Role } from './objects.ts';
import { Problem } from './problems.ts';

function permitIf(permitted: boolean): void {
  if (!permitted) throw new Problem(11);
}

/** Who makes a request. Each `may…` throws problem 11 unless the caller's role allows it. */
export class Caller {
  constructor(
    readonly id: string,
    private readonly role: Role | undefined,
    private readonly account: Account,
  ) {}

  mayRead(): void {
    permitIf(this.role !== undefined);
  }

  /** An admin manages everyone but an owner. Without a principal: whether the caller manages anyone. */
  mayManage(principalID?: string): void {
    if (this.role === 'owner') return;
    permitIf(this.role === 'admin' && (principalID === undefined || this.account.roleOf(principalID) !== 'owner'));
  }

  /** Everyone looks after their own profile, tokens and password. */
  mayActFor(userID: string): void {
    if (userID !== this.id) this.mayManage(userID);
  }

  mayGrant(role: Role, principalID: string): void {
    this.mayManage(principalID);
    permitIf(role !== 'owner' || this.role === 'owner');
  }
}
