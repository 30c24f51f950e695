import { randomUUID } from 'node:crypto';
import { issueCertificate } from '../../../../src/systems/element/simulator/certificate.ts';
import { choose } from '../../../support/schedules/git.ts';
import { ADMIN, METADATA } from './cast.ts';

const idpAdmins = (state) => state.admins.filter(({ authMethod }) => authMethod === 'Idp');
const targetIn = (state, pick: number) => choose([...state.configurations, ...idpAdmins(state).reverse()], pick);
const accepted = (state, access) => access.filter((level) => level !== 'supportAdmin' || state.version === '12.5');

const byHand = (change) => (world, step) => world.byHand(() => change(world.element.state, step));

/** What people do in Element's own interface. */
export const handChanges = {
  signIn: ({ element }, { username }) => element.signInWithIdp('ada', [username]),

  changeByHand: byHand((state, { pick, access, how }) => {
    const target = targetIn(state, pick);
    if (target?.username && how === 'unlabel') target.attributes = null;
    else if (target?.username) target.access = accepted(state, access);
    else if (target && how === 'spoil') target.idpMetadata = METADATA[0].replace('idp.', 'hand.');
    else if (target) {
      const isEnabling = !target.enabled;
      for (const it of state.configurations) it.enabled = isEnabling && it === target;
      state.endSessions();
    }
  }),

  createByHand: byHand((state, { kind, username, idpName, access }) => {
    if (kind === ADMIN && !state.admins.some((it) => it.username === username)) {
      state.addAdmin({ username, authMethod: 'Idp', access: accepted(state, access) });
    } else if (kind !== ADMIN && !state.configurations.some((it) => it.idpName === idpName)) {
      state.configurations.push({
        idpConfigurationID: randomUUID(),
        idpName,
        idpMetadata: METADATA[1],
        enabled: false,
      });
      state.certificate ??= issueCertificate(state.certificateLifetimeMs);
    }
  }),

  deleteByHand: byHand((state, { pick }) => {
    const target = targetIn(state, pick);
    state.admins = state.admins.filter((it) => it !== target);
    state.configurations = state.configurations.filter((it) => it !== target);
    state.endSessions((session) => target?.enabled || session.clusterAdminIDs.includes(target?.clusterAdminID));
    if (state.configurations.length === 0) state.certificate = undefined;
  }),
};
