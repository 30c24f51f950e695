import { asPrincipal } from '../api/inventory.ts';
import type { Binding, Group, User } from '../api/model.ts';
import { groupsOf } from '../api/wire.ts';
import { type AstraCaller, clientOf } from '../session.ts';

/** Fresh reads of a principal's bindings, and for an LDAP user of its groups' too. */
export async function readEffectiveBindings(caller: AstraCaller, principal: User | Group): Promise<Binding[]> {
  const client = clientOf(caller);
  const isLdapUser = 'email' in principal && principal.authProvider === 'ldap';
  const groups = isLdapUser ? await client.list(groupsOf(principal.id)) : [];
  const bindings: Binding[] = [];
  for (const holder of [principal, ...groups]) {
    caller.dependsOn(holder.id);
    bindings.push(...(await caller.session.inventory.readBindingsOf(client, asPrincipal(holder))));
  }
  return bindings;
}
