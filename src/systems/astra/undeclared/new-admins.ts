import type { Connection } from '../../../reconcile/index.ts';
import type { Inventory } from '../api/inventory.ts';
import { rank } from '../api/model.ts';
import { AstraRoleBinding } from '../schemas/binding.ts';

/** When an admin or owner binding that no resource owns last appeared. That outlasts the binding's removal. */
export class NewAdmins {
  /** On the wall clock. */
  lastAt?: number;
  #known?: Set<string>;

  /** Call it after each resync, before anything is removed. */
  look({ connection, inventory }: { connection: Connection; inventory: Inventory }): void {
    const known = new Set<string>();
    for (const { id, role, owner, createdAt = 0 } of inventory.bindings.values()) {
      if (
        rank(role) < rank('admin') ||
        ['resource', 'foreign'].includes(connection.ownerOf(AstraRoleBinding, owner).is)
      )
        continue;
      const key = `${id} ${role}`;
      known.add(key);
      // The first look has nothing to compare with, and must not miss what came while no operator ran.
      if (!this.#known?.has(key)) this.lastAt = Math.max(this.lastAt ?? 0, this.#known ? Date.now() : createdAt);
    }
    this.#known = known;
  }
}
