/** What NetApp's documents leave open. The operator has to work with every setting. */
export interface Behaviour {
  /** The error for an id or a name that nothing has. */
  notFoundError: string;
  /** Whether a second configuration of one name, or a second mapping of one `name=value`, is refused. */
  uniqueNames: boolean;
  filterWithoutMatch: 'empty' | 'error';
  deleteEnabled: 'error' | 'disables';
  enableWithoutAdmin: 'succeeds' | 'error';
  /** Enabling while a configuration is enabled already. */
  enableAgain: 'switches' | 'error';
  /** `normalised` stores line feeds only, and no white space at either end. */
  metadata: 'verbatim' | 'normalised';
  metadataLimitBytes: number;
  access: 'reordered' | 'verbatim' | 'addsRead';
  /** Whether a new admin gets the lowest free id. */
  reusesAdminIDs: boolean;
  basicAuthMakesSessions: boolean;
  /** Whether each update of a configuration raises `idpConfigVersion`. */
  updatesRaiseVersion: boolean;
}

export const LIKELY_BEHAVIOUR: Behaviour = {
  notFoundError: 'xInvalidParameter',
  uniqueNames: true,
  filterWithoutMatch: 'empty',
  deleteEnabled: 'error',
  enableWithoutAdmin: 'succeeds',
  enableAgain: 'switches',
  metadata: 'verbatim',
  metadataLimitBytes: Number.POSITIVE_INFINITY,
  access: 'reordered',
  reusesAdminIDs: false,
  basicAuthMakesSessions: false,
  updatesRaiseVersion: true,
};

/** The other answer to every open question. */
export const CONTRARY_BEHAVIOUR: Behaviour = {
  notFoundError: 'xDoesNotExist',
  uniqueNames: false,
  filterWithoutMatch: 'error',
  deleteEnabled: 'disables',
  enableWithoutAdmin: 'error',
  enableAgain: 'error',
  metadata: 'normalised',
  metadataLimitBytes: 64 * 1024,
  access: 'addsRead',
  reusesAdminIDs: true,
  basicAuthMakesSessions: true,
  updatesRaiseVersion: false,
};
