import type { AstraSimulator } from '../../../src/systems/astra/simulator/simulator.ts';
import { binding, group, token, user } from './manifests.ts';

export const ada = user('ada');
export const sres = group('sres');
export const adaBinding = binding('ada-shop', ada, { scope: { namespaces: [{ name: 'shop', cluster: 'prod' }] } });
export const sresBinding = binding('sres-admin', sres, { role: 'admin' });
export const adaToken = token('ada-token', ada);

/** One of everything. */
export const TEAM = [ada, sres, adaBinding, sresBinding, adaToken];

/** The ids of all that the account holds. */
export const contentsOf = ({ users, groups, bindings, tokens, credentials }: AstraSimulator) =>
  [users, groups, bindings, tokens, credentials].map((table) => table.list().map(({ id }) => id));
