import { ofKind, type PlanRequest } from '../plan/request.ts';
import type { Plan } from '../plan/result.ts';
import type { ConnectionOptions } from './input/connection.ts';
import { type LiveOptions, type Reach, withReach } from './live/settings.ts';
import { withProgress } from './output/terminal.ts';
import type { SystemName } from './systems.ts';

type Planner = (options: ConnectionOptions & LiveOptions, request: PlanRequest) => Promise<Plan>;

const reaching =
  (work: (reach: Reach, request: PlanRequest) => Promise<Plan>): Planner =>
  (options, request) =>
    withProgress((progress) => {
      progress('Planning…');
      return withReach(options, (reach) => work(reach, request));
    });

/** Each loads its own system alone. */
export const PLANNERS: Record<SystemName, Planner> = {
  async astra(options, request) {
    const { resolveConnection } = await import('./input/connection.ts');
    const { withAccount } = await import('./live-account.ts');
    const { plan } = await import('../systems/astra/plan/plan.ts');
    return withAccount(await resolveConnection(options), (reader) => plan(reader, request));
  },

  element: reaching(async (reach, request) => {
    const { connect } = await import('./live/element.ts');
    const { plan } = await import('../systems/element/plan/plan.ts');
    return plan(connect(reach), request);
  }),

  storagegrid: reaching(async (reach, request) => {
    const { connect } = await import('./live/storagegrid.ts');
    const { plan } = await import('../systems/storagegrid/plan/plan.ts');
    const { StorageGridTenant } = await import('../systems/storagegrid/schemas/tenant.ts');
    const declared = ofKind(StorageGridTenant, request.manifests).filter(
      ({ manifest }) => manifest.metadata.name === (request.account ?? manifest.metadata.name),
    );
    return plan(await connect(reach, declared.length === 1 ? declared[0]?.manifest.spec : undefined), request);
  }),

  alibaba: reaching(async (reach, request) => {
    const { connect } = await import('./live/alibaba.ts');
    const { plan } = await import('../systems/alibaba/plan/plan.ts');
    const { Reader } = await import('../systems/alibaba/audit/reader.ts');
    const { ram, accountID, caller } = await connect(reach);
    return plan({ reader: new Reader(ram), accountID, caller }, request);
  }),
};
