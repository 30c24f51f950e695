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
    name: 'undeclared_admin_age_seconds',
    help: 'Time since an admin or owner binding that no resource owns last appeared.',
    labelNames: [],
    samples: ({ newAdmins: { lastAt } }) => (lastAt === undefined ? [] : [[{}, (Date.now() - lastAt) / 1000]]),
  },
  {
    name: 'undeclared_removal_held',
    help: '1 while undeclared bindings that are to be removed stay, by the reason of RemovalHeld.',
    labelNames: ['cause'],
    samples: ({ choreConditions: { RemovalHeld: held } }) => [
      [{ cause: held?.reason ?? 'None' }, Number(held !== undefined)],
    ],
  },
  {
    name: 'directory_unavailable',
    help: '1 while Astra has LDAP users or groups, and its LDAP connection is off or in error.',
    labelNames: [],
    samples: ({ directory: { known } }) => (known ? [[{}, Number(known.trouble !== undefined)]] : []),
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
