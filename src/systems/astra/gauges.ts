import type { Sample, SystemGauge } from '../../reconcile/index.ts';
import { AstraToken } from './schemas/token.ts';
import type { AstraSession } from './session.ts';

const byType = (counts: Record<string, number> = {}) =>
  Object.entries(counts).map(([type, count]): Sample => [{ type }, count]);

export const gauges: SystemGauge<AstraSession>[] = [
  {
    name: 'parked_users',
    help: 'Users that are kept without access after their last binding.',
    labelNames: [],
    samples: ({ census }) => (census ? [[{}, census.parkedUsers]] : []),
  },
  {
    name: 'deleted_users',
    help: 'Deleted users that can still be revived.',
    labelNames: [],
    samples: ({ census }) => (census ? [[{}, census.deletedUsers]] : []),
  },
  {
    name: 'unmanaged_objects',
    help: 'Objects in Astra with no owner label.',
    labelNames: ['type'],
    samples: ({ census }) => byType(census?.unmanaged),
  },
  {
    name: 'orphaned_objects',
    help: 'Objects in Astra whose resource is gone.',
    labelNames: ['type'],
    samples: ({ census }) => byType(census?.orphaned),
  },
  {
    name: 'oldest_token_age_seconds',
    help: 'The age of the oldest token that an AstraToken holds.',
    labelNames: [],
    samples({ connection }) {
      const issued = [...connection.resources(AstraToken)].flatMap(({ status }) => status?.issuedAt ?? []).sort()[0];
      return issued ? [[{}, (Date.now() - Date.parse(issued)) / 1000]] : [];
    },
  },
];
