import { ElementSimulator } from '../../../../src/systems/element/simulator/simulator.ts';
import { system } from '../../../../src/systems/element/system.ts';
import { ComparedWorld } from '../../../support/schedules/compared-world.ts';
import { RACE_MS, TENANTS } from '../../../support/schedules/ownership.ts';
import { OWNER_LABEL, ownerLabelOf, readyOf } from '../../../support/schedules/resources.ts';
import { CREDENTIALS } from '../../../support/schedules/world.ts';
import { ADMIN, CERTIFICATE, CONFIGURATION, populate } from './cast.ts';
import { flawInObjects, JUSTIFICATIONS } from './convergence.ts';
import { levelsBeyond } from './facts.ts';
import { RULES } from './safety.ts';

export class ElementWorld extends ComparedWorld {
  readonly element: ElementSimulator;
  readonly rules = RULES;
  readonly justifications = JUSTIFICATIONS;
  /** The sessions that began with access which the operator has taken away, each with the uid of the resource. */
  readonly sessionsToEnd = new Map<string, string>();
  revisionRaises = 0;
  certificateReplacements = 0;
  /** Element may give a removed admin's id to the next, so the rules know an admin by a number of their own. */
  readonly #serials = new Map<object, number>();

  constructor(schedule, clock) {
    const element = new ElementSimulator({ password: 'secret', behaviour: schedule.switches });
    super(schedule, clock, system, element);
    this.element = element;
    this.byHand(() => populate(element, schedule));
  }

  connection() {
    const spec = { url: 'https://element.example.com', credentialsSecretRef: CREDENTIALS, tenants: TENANTS };
    return { credentials: this.element.credentials, spec };
  }

  override isWrite({ route }): boolean {
    return !/^(Get|List)/.test(route);
  }

  /** A refused narrowing is tried at each resync, and a restart in the middle of one leaves its intent to sign out. */
  override mayFollowRestart(write: string): boolean {
    const isRefused = this.history.resources(ADMIN).some((it) => readyOf(it)?.reason === 'Rejected');
    return isRefused && write.endsWith('DeleteAuthSessionsByClusterAdmin');
  }

  externalName({ spec }): string {
    return spec.username ?? spec.idpName;
  }

  snapshot() {
    const { admins, configurations, certificate } = this.element.state;
    for (const admin of admins) if (!this.#serials.has(admin)) this.#serials.set(admin, this.#serials.size);
    return [
      ...admins.map((admin) => ({
        kind: ADMIN,
        id: `admin ${this.#serials.get(admin)}`,
        name: admin.username,
        label: admin.attributes?.[OWNER_LABEL],
        note: admin.attributes?.note,
        clusterAdminID: admin.clusterAdminID,
        authMethod: admin.authMethod,
        access: admin.access.toSorted(),
      })),
      ...configurations.map(({ idpConfigurationID: id, idpName: name, idpMetadata, enabled }) => ({
        kind: CONFIGURATION,
        id,
        name,
        enabled,
        metadata: idpMetadata.trim(),
      })),
      ...(certificate ? [{ kind: CERTIFICATE, id: CERTIFICATE, name: CERTIFICATE, end: certificate.slice(-60) }] : []),
    ];
  }

  flawInObjects(resource) {
    return flawInObjects(this, resource);
  }

  override apply(kind: string, metadata, spec): Promise<void> {
    const existing = this.history.resource(kind, metadata.namespace, metadata.name);
    if (spec.certificateRevision > existing?.spec.certificateRevision) this.revisionRaises++;
    return super.apply(kind, metadata, spec);
  }

  override onChange({ kind, before, after }, isByHand: boolean): void {
    if (isByHand || !before || !after) return;
    if (kind === CERTIFICATE) this.certificateReplacements++;
    if (kind !== ADMIN || levelsBeyond(this, before.access, after.access).length === 0) return;
    // What a person granted a moment ago, the operator takes away without knowing.
    if (this.wasTouchedByHand(after.id, RACE_MS)) return;
    const owner = this.history.resources(ADMIN).find((it) => ownerLabelOf(it) === after.label);
    for (const { sessionID, clusterAdminIDs, accessGroupList } of this.element.state.sessions) {
      const isWider = levelsBeyond(this, accessGroupList, after.access).length > 0;
      if (isWider && clusterAdminIDs.includes(after.clusterAdminID))
        this.sessionsToEnd.set(sessionID, owner?.metadata.uid);
    }
  }
}
