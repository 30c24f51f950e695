/** Behaviour that NetApp's documents leave open, with every value that it may take. The first is the default. */
export const SWITCHES = {
  /** What a PUT does to the fields of a user that it leaves out. */
  omittedFields: ['kept', 'cleared'],
  /** `ignored` sends an ETag but overlooks If-Match; `absent` sends none either. */
  etags: ['honoured', 'ignored', 'absent'],
  /** A greater `limit` is cut down to this. */
  largestPage: [Number.POSITIVE_INFINITY, 100, 2],
  /** With `shifting`, a `continue` token is an offset, so a deletion between two pages hides an object. */
  paging: ['stable', 'shifting'],
  /** The lists of namespaces and clusters document no `continue`. With `none`, `limit` cuts them without a sign. */
  topologyPaging: ['continue', 'none'],
  /** How a quote is written in a filter. With `none`, a value holds only what the schema's pattern allows. */
  filterEscaping: ['doubled', 'backslash', 'none'],
  filterCase: ['exact', 'ignored'],
  labelLimits: ['none', 'kubernetes'],
  /** How a reply shows that an object has no labels. */
  emptyLabels: ['list', 'absent'],
  /** The problem for reading a missing user, binding, token or credential. 13 is for a user only. */
  missingReadProblem: [2, 1, 13],
  missingGroupDeleteStatus: [404, 204, 500],
  /** Whether two users' emails may differ in case alone. */
  emailUniqueness: ['ignoresCase', 'exact'],
  emailCase: ['kept', 'lowered'],
  /** A second group with the same DN. */
  duplicateGroup: ['allowed', 'refused'],
  constraintOrder: ['kept', 'changed'],
  /** How a reply shows `roleConstraints: []`. `defaultAbsent` shows a list, and leaves out `["*"]`. */
  emptyConstraints: ['list', 'null', 'absent', 'defaultAbsent'],
  /** A second binding of one principal. */
  secondBinding: ['allowed', 'refused'],
  /** Which form of a new token is the bearer value. */
  bearer: ['asReturned', 'decoded'],
  timestamps: ['seconds', 'fraction'],
  /** The reference answers a PUT with 204. NetApp's recorded replies have 200 and the object. */
  putReply: ['empty', 'object'],
  /** Most recorded replies have none. With `system` it is the nil id. */
  modifiedBy: ['shown', 'absent', 'system'],
  /** A reply need not have it. `defaultAbsent` leaves out `local`. */
  authProvider: ['shown', 'defaultAbsent'],
  /** Whether a user's ETag covers `lastActTimestamp`, which each of its calls sets. */
  activity: ['keepsETag', 'changesETag'],
  /** A new password that equals the present one. */
  samePassword: ['accepted', 'refused'],
  /** A request with an address that lacks some of its keys. */
  partialAddress: ['refused', 'accepted'],
  /** Releases up to 23.06 know only 1.0. */
  newestGroupVersion: ['1.1', '1.0'],
  /** What becomes of a namespace that leaves its cluster. */
  leftNamespace: ['dropped', 'removed'],
} as const;

/** The same, for readings under which some resource can never be Ready. */
export const LIMITING_SWITCHES = {
  /** Whom a token acts as that one user makes for another, and whose list then has it. */
  tokenRights: ['user', 'creator', 'filedUnderCreator'],
  /** With no author at all, an admin or owner who holds a token may be the operator's user, and is protected. */
  createdBy: ['shown', 'absent', 'system'],
} as const;

type Table = typeof SWITCHES & typeof LIMITING_SWITCHES;

export type Switches = { -readonly [Name in keyof Table]: Table[Name][number] };

export const DEFAULT_SWITCHES = Object.fromEntries(
  Object.entries({ ...SWITCHES, ...LIMITING_SWITCHES }).map(([name, values]) => [name, values[0]]),
) as Readonly<Switches>;

/** One entry for each value that is not a default, such as `{ bearer: 'decoded' }`. */
export const SWITCH_FLIPS: Partial<Switches>[] = Object.entries(SWITCHES).flatMap(([name, values]) =>
  values.slice(1).map((value) => ({ [name]: value })),
);
