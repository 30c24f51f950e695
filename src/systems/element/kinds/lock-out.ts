import type { Caller, Input, Outcome } from '../../../reconcile/index.ts';
import type { CommonSpec } from '../../../schema/resource.ts';
import type { ClusterAdmin } from '../api/wire.ts';
import type { Call, Listing } from '../listing.ts';
import type { ElementSession } from '../session.ts';

export type ElementInput<Spec extends CommonSpec = CommonSpec, Facts = object> = Input<Spec, Facts, ElementSession>;
type ElementCaller = Caller<ElementSession>;

/**
 * Who can sign in to a cluster. As a subject, it makes every reconcile take its turn, so that two changes which are
 * each safe cannot lock everyone out together. As a dependency key, it wakes what was refused when anything is written.
 */
export const SIGN_IN = 'Element sign-in';

export const clientOf = ({ session, urgency }: ElementCaller) => session.client(urgency);

/** Makes a write, lists again, and wakes what was refused. */
export async function writeAndList<T, R>(io: ElementCaller, listing: Listing<T>, call: Call<R>) {
  const changed = await listing.change(clientOf(io), call);
  io.connection.notify(SIGN_IN);
  return changed;
}

/** A refusal that a later change to the cluster may lift. */
export function refusal(reader: Pick<Input, 'dependsOn'>, reason: Outcome['reason'], message: string): Outcome {
  reader.dependsOn(SIGN_IN);
  return { reason, message };
}

const administrators = async (caller: ElementCaller): Promise<ClusterAdmin[]> =>
  (await caller.session.admins.fresh(clientOf(caller))).filter(({ access }) => access.includes('administrator'));

export async function checkAnAdministrator(caller: ElementCaller): Promise<Outcome | undefined> {
  if ((await administrators(caller)).length > 0) return undefined;
  const remedy = 'Add an ElementIdpClusterAdmin with access: [administrator]';
  return refusal(caller, 'Protected', `Once enabled, nobody could administer the cluster through its UI. ${remedy}.`);
}

/** Why the admin may neither go nor lose `administrator`. */
export async function checkAnotherAdministrator(
  caller: ElementCaller,
  admin: ClusterAdmin,
): Promise<Outcome | undefined> {
  if (!admin.access.includes('administrator') || !(await clientOf(caller).getIdpAuthenticationState()))
    return undefined;
  if ((await administrators(caller)).some(({ clusterAdminID }) => clusterAdminID !== admin.clusterAdminID))
    return undefined;
  const remedy = 'Add another, or set enabled: false on the ElementIdpConfiguration';
  const fact = `${admin.username} is the last administrator who can sign in to the UI`;
  return refusal(caller, 'Protected', `${fact}. ${remedy}.`);
}
