import type { Registry } from 'prom-client';
import { gauge, type Sample } from '../../manager/metrics.ts';
import { AstraToken } from './schemas/token.ts';
import type { AstraSession } from './session.ts';

export function instrument(registry: Registry, sessions: () => AstraSession[]): void {
  const perAccount = (name: string, help: string, labels: string[], samples: (session: AstraSession) => Sample[]) =>
    gauge(registry, { name: `astra_operator_${name}`, help, labelNames: ['account', ...labels] }, () =>
      sessions().flatMap((session) => {
        const account = session.link.resource.metadata.name;
        return samples(session).map(([others, value]): Sample => [{ account, ...others }, value]);
      }),
    );
  const byType = (counts: Record<string, number> = {}) =>
    Object.entries(counts).map(([type, count]): Sample => [{ type }, count]);

  perAccount('parked_users', 'Users that are kept without access after their last binding.', [], ({ census }) =>
    census ? [[{}, census.parkedUsers]] : [],
  );
  perAccount('unmanaged_objects', 'Objects in Astra with no owner label.', ['type'], ({ census }) =>
    byType(census?.unmanaged),
  );
  perAccount('orphaned_objects', 'Objects in Astra whose resource is gone.', ['type'], ({ census }) =>
    byType(census?.orphaned),
  );
  perAccount('oldest_token_age_seconds', 'The age of the oldest token that an AstraToken holds.', [], ({ link }) => {
    const issued = [...link.resources(AstraToken)].flatMap(({ status }) => status?.issuedAt ?? []).sort()[0];
    return issued ? [[{}, (Date.now() - Date.parse(issued)) / 1000]] : [];
  });
}
