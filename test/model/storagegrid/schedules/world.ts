import { StorageGridSimulator } from '../../../../src/systems/storagegrid/simulator/simulator.ts';
import { system } from '../../../../src/systems/storagegrid/system.ts';
import { ComparedWorld } from '../../../support/schedules/compared-world.ts';
import { STALE_MS } from '../../../support/schedules/history.ts';
import { recordsOwnership, rivalsOf, TENANTS } from '../../../support/schedules/ownership.ts';
import { manages } from '../../../support/schedules/resources.ts';
import { CREDENTIALS } from '../../../support/schedules/world.ts';
import { BUCKET, GROUP, namesIn, OPERATOR_GROUP, policyOf, populate } from './cast.ts';
import { flawInObjects, isOutOfReach, JUSTIFICATIONS } from './convergence.ts';
import { RULES } from './safety.ts';

export class GridWorld extends ComparedWorld {
  readonly grid: StorageGridSimulator;
  readonly rules = RULES;
  readonly justifications = JUSTIFICATIONS;
  /** What each change of a bucket's policy replaced, oldest first, for a cache to serve. */
  readonly replacedPolicies: { name: string; at: number; policy?: string }[] = [];
  #operator;

  constructor(schedule, clock) {
    const grid = new StorageGridSimulator();
    super(schedule, clock, system, grid);
    this.grid = grid;
    Object.assign(grid.switches, schedule.switches);
    this.byHand(() => {
      this.#operator = populate(grid);
    });
  }

  connection() {
    const { uniqueName: user, password, accessKeyID, secretAccessKey } = this.#operator;
    const spec = {
      accountID: this.grid.accountID,
      tenants: TENANTS,
      s3: { url: 'https://s3.example.com', credentialsSecretRef: CREDENTIALS, user, groups: [OPERATOR_GROUP] },
      management: { url: 'https://admin.example.com', credentialsSecretRef: CREDENTIALS },
    };
    return { credentials: { username: 'operator', password, accessKeyID, secretAccessKey }, spec };
  }

  override isWrite({ method, path }): boolean {
    return method !== 'GET' && !path.endsWith('/authorize');
  }

  externalName({ spec }): string {
    return spec.bucket ?? spec.group;
  }

  snapshot() {
    const { buckets, groups } = this.grid.grid;
    return [
      ...[...buckets.keys()].map((name) => ({
        kind: BUCKET,
        id: name,
        name,
        statements: namesIn(this.grid.bucketPolicy(name)),
      })),
      ...[...groups.values()].map(({ id, uniqueName: name, displayName, policies }) => ({
        kind: GROUP,
        id,
        name,
        statements: namesIn(policies?.s3),
        rest: JSON.stringify([displayName, policies?.management ?? null]),
      })),
    ];
  }

  flawInObjects(resource) {
    return flawInObjects(this, resource);
  }

  override mayStayTerminating(resource): boolean {
    return isOutOfReach(this, resource);
  }

  /** A policy has no owner label, so one that outlives its resource is caught as the resource goes. */
  override onGone(resource, wasFinalized: boolean): void {
    if (!wasFinalized || this.hasLeftModel || !manages(resource) || resource.spec.deletionPolicy !== 'Delete') return;
    const [holder] = this.namesakesOf(resource);
    if (!holder?.statements.length || !recordsOwnership(resource, holder)) return;
    if (rivalsOf(this, resource).some((it) => recordsOwnership(it, holder))) return;
    if (this.wasTouchedByHand(holder.id, STALE_MS)) return;
    this.violations.push(`A policy outlives its resource: ${holder.name}`);
  }

  override onChange({ kind, name, before }): void {
    if (kind !== BUCKET || !before) return;
    this.replacedPolicies.push({ name, at: this.clock.now, policy: JSON.stringify(policyOf(name, before.statements)) });
  }
}
