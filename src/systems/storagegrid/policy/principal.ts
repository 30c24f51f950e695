export const ACCOUNT_ID = /^\d{20}$/;
export const UUID = '[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}';
const IDENTITY_ARN = new RegExp(
  `^arn:aws:iam::(\\d{20}):(root|(?:federated-)?(?:user|group)/[^*?]+|user-uuid/${UUID})$`,
);

export interface Principal {
  account: string;
  /** `root`, `user/ann`, `group/ops` and so on. Unset: the account's root and all its users. */
  identity?: string;
}

/** Undefined for `*` and for whatever is not a principal. */
export function parsePrincipal(text: string): Principal | undefined {
  if (ACCOUNT_ID.test(text)) return { account: text };
  const [, account, identity] = IDENTITY_ARN.exec(text) ?? [];
  return account === undefined ? undefined : { account, identity };
}

/** Someone who has signed a request. */
export interface Caller {
  account: string;
  /** `root`, `user/NAME` or `federated-user/NAME`. */
  user: string;
  uuid?: string;
  groups: string[];
}

export function namesCaller(text: string, caller: Caller | undefined): boolean {
  if (text === '*') return true;
  const principal = parsePrincipal(text);
  if (!caller || principal?.account !== caller.account) return false;
  const { identity } = principal;
  if (identity === undefined || identity === caller.user || caller.groups.includes(identity)) return true;
  return caller.uuid !== undefined && identity.toLowerCase() === `user-uuid/${caller.uuid.toLowerCase()}`;
}
