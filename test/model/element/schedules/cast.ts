import { samlMetadata } from '../../../support/element/metadata.ts';
import { OWNER_LABEL } from '../../../support/schedules/resources.ts';

// The pools are small, so that resources often meet on one name or one object.

export const ADMIN = 'ElementIdpClusterAdmin';
export const CONFIGURATION = 'ElementIdpConfiguration';
/** The cluster's one certificate, which no resource owns. */
export const CERTIFICATE = 'certificate';

export const NAMES = { [ADMIN]: ['a1', 'a2', 'a3', 'a4'], [CONFIGURATION]: ['c1', 'c2'] };
export const USERNAMES = ['group=ops', 'group=dev', 'group=root', 'group=hand', 'group=far'];
export const IDP_NAMES = ['corp', 'partner', 'hand'];
export const METADATA = [samlMetadata(), samlMetadata('new.example')];

/** What the cluster holds before the operator first runs. */
export function populate({ state }, { version, hasHandMadeAdministrator }): void {
  state.version = version;
  const add = (username, access, attributes) => state.addAdmin({ username, authMethod: 'Idp', access, attributes });
  state.addAdmin({ username: 'backup', password: 'backup', authMethod: 'Cluster', access: ['administrator'] });
  add('group=hand', [hasHandMadeAdministrator ? 'administrator' : 'reporting'], { note: 'by hand' });
  add('group=far', ['read'], { [OWNER_LABEL]: 'staging.identity.a1' });
}
