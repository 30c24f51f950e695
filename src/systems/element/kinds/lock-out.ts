import { Blocked } from '../../../reconcile/outcome.ts';
import type { Pass } from '../../../reconcile/pass.ts';
import type { Write } from '../../../manager/recorder.ts';
import type { CommonSpec } from '../../../schema/resource.ts';
import type { ClusterAdmin } from '../api/wire.ts';
import type { ElementSession } from '../session.ts';

export type ElementPass<Spec extends CommonSpec = CommonSpec, Facts = object> = Pass<Spec, Facts, ElementSession>;

/**
 * Who can sign in to a cluster. As a lock, it makes every pass take its turn, so that two changes which are each safe
 * cannot lock everyone out together. As a topic, it wakes what was refused when anything is written.
 */
export const SIGN_IN = 'Element sign-in';

export const clientOf = (pass: ElementPass) => pass.session.client(pass.urgency);

export function wrote(pass: ElementPass, write: Write): void {
  pass.wrote(write);
  pass.link.notify(SIGN_IN);
}

/** A refusal that a later change to the cluster may lift. */
export function refusal(pass: ElementPass, reason: Blocked['reason'], message: string): Blocked {
  pass.dependsOn(SIGN_IN);
  return new Blocked(reason, message);
}

const administrators = async (pass: ElementPass): Promise<ClusterAdmin[]> =>
  (await pass.session.admins.fresh(clientOf(pass))).filter(({ access }) => access.includes('administrator'));

export async function requireAnAdministrator(pass: ElementPass): Promise<void> {
  if ((await administrators(pass)).length > 0) return;
  const remedy = 'Add an ElementIdpClusterAdmin with access: [administrator]';
  throw refusal(pass, 'Protected', `Once enabled, nobody could administer the cluster through its UI. ${remedy}.`);
}

export async function isLastAdministrator(pass: ElementPass, admin: ClusterAdmin): Promise<boolean> {
  if (!admin.access.includes('administrator') || !(await clientOf(pass).getIdpAuthenticationState())) return false;
  return (await administrators(pass)).every(({ clusterAdminID }) => clusterAdminID === admin.clusterAdminID);
}

/** Call it before an admin goes or loses `administrator`. */
export async function requireAnotherAdministrator(pass: ElementPass, admin: ClusterAdmin): Promise<void> {
  if (!(await isLastAdministrator(pass, admin))) return;
  const remedy = 'Add another, or set enabled: false on the ElementIdpConfiguration';
  throw refusal(pass, 'Protected', `${admin.username} is the last administrator who can sign in to the UI. ${remedy}.`);
}
