/** What the vendor leaves open. The operator must work whichever way each of these falls. */
export const defaultQuirks = {
  /** How long reads, new keys and new grants trail the writes. */
  lagMs: 0,
  /** False: RAM is not enabled for the account. */
  enabled: true,
  /** The keys that a network policy refuses from the caller's address. For an allow list: `(id) => id !== old`. */
  networkRefuses: (_accessKeyId: string): boolean => false,
  /** Until this time, in ms since the epoch, every call is throttled and told how long to wait. */
  throttledUntil: 0,
  /** Which conflict is reported when several block a deletion. */
  conflictReported: 'first' as 'first' | 'last',
  /** The conflict for deleting a policy that a role holds. */
  roleConflict: 'Role.Policy' as 'Role.Policy' | 'Policy.Role',
  /** For users, groups and roles. Policy names never have case. */
  namesIgnoreCase: false,
  trustPolicyBytes: 4096,
  trustedPrincipalsMustExist: false,
  /** Trust policies always come back re-indented. This does the same to permission policies. */
  reformatsPolicies: false,
  emptyLists: 'array' as 'array' | 'omitted',
  unsetFields: 'omitted' as 'omitted' | 'empty',
  missingAlias: 'unset' as 'unset' | 'error',
  /** Whether a setting that a call leaves out returns to its default. */
  omittedSettingsReset: true,
  /** Whether RAM's own API shows a login that was switched off through IMS. */
  inactiveLoginsShow: true,
  deletingRoleEndsSessions: true,
  /** The longest session that another session may ask for. */
  chainedSessionSeconds: 3600,
  /** By how many 30-second steps MFA codes may be off. */
  totpWindow: 1,
};

export type Quirks = typeof defaultQuirks;

export const defaultQuotas = {
  User: 5000,
  Group: 300,
  Role: 1000,
  Policy: 1500,
  VirtualMFADevice: 5000,
  keysPerUser: 2,
  groupsPerUser: 10,
  policyVersions: 5,
  System: 20,
  Custom: 10,
};

export type Quotas = typeof defaultQuotas;
