import { vi } from 'vitest';
import { AccountReader } from '../../../src/systems/astra/audit/reader.ts';
import { plan } from '../../../src/systems/astra/plan/plan.ts';
import { AstraSimulator } from '../../../src/systems/astra/simulator/simulator.ts';
import { system } from '../../../src/systems/astra/system.ts';
import { declared, ticking } from '../../support/plan.ts';
import { type Document, Rig, resource } from '../../support/rig.ts';
import { group, secret, user } from '../astra/behaviour/world.ts';

export { group, secret, ticking, user };
export const binding = (name, userName, role, spec = {}) =>
  resource('AstraRoleBinding', name, { userRef: { name: userName }, role, ...spec });
export const token = (name, userName, spec = {}) =>
  resource('AstraToken', name, { userRef: { name: userName }, ...spec });

/** A live account, a cluster whose operator manages it, and the commands' view of the account alone. */
export class World {
  readonly astra: AstraSimulator;
  readonly rig: Rig;
  readonly account: Document;
  /** The method of each call that a command made. */
  readonly methods: string[] = [];

  constructor(options = {}, settings = {}) {
    if (!vi.isFakeTimers()) vi.useFakeTimers({ now: Date.parse('2030-01-01T00:00:00Z') });
    this.astra = new AstraSimulator(options);
    this.rig = new Rig(system, this.astra);
    this.account = resource('AstraAccount', 'default', {
      url: 'https://astra.example.com',
      accountID: this.astra.accountID,
      ownerID: 'prod',
      tokenSecretRef: { namespace: 'identity', name: 'astra' },
      tenants: [{ namespaces: ['*'], maxRole: 'owner' }],
      ...settings,
    });
  }

  reader(token = this.astra.token): AccountReader {
    const send = (request) => {
      this.methods.push(request.method);
      return this.astra.send(request);
    };
    return new AccountReader(send, { accountID: this.astra.accountID, token });
  }

  /** Applies and deletes, then gives the operator a handover period and a resync. */
  async sync(applied: Document[], deleted: Document[] = []): Promise<void> {
    if (!this.rig.isRunning) {
      await this.rig.apply(secret('astra', { token: this.astra.token }), this.account);
      await this.rig.start();
    }
    await this.rig.apply(...applied);
    await this.rig.delete(...deleted);
    await this.rig.advance(90_000);
  }

  /** By default in the smallest parts, which is the hardest test of what a plan takes to be independent. */
  plan(documents: Document[], { withAccount = true, token = this.astra.token, base, partSize = 1, ...request } = {}) {
    const read = (all) => all && declared(system, [...(withAccount ? [this.account] : []), ...all]);
    return ticking(plan(this.reader(token), { manifests: read(documents), base: read(base), ...request }, partSize));
  }
}
