import { describe, expect } from 'vitest';
import { CONTRARY_BEHAVIOUR, LIKELY_BEHAVIOUR } from '../../../src/systems/element/simulator/behaviour.ts';
import { ElementSimulator } from '../../../src/systems/element/simulator/simulator.ts';
import { system } from '../../../src/systems/element/system.ts';
import { samlMetadata } from '../../support/element/metadata.ts';
import {
  admin,
  configMap,
  connection,
  fromConfigMap,
  idp,
  mappingOf,
  signedIn,
} from '../../support/element/resources.ts';
import { lifecycleSuite, type Step } from '../../support/lifecycle-suite.ts';

const root = admin('root', ['administrator']);
const rotated = { ...fromConfigMap, idpName: 'sso', enabled: true, certificateRevision: 2 };
const renamedRoot = admin('owners', ['administrator'], { username: 'group=root' });

const story: Step<ElementSimulator>[] = [
  {
    name: 'create and enable',
    apply: [idp('corp', { enabled: true }), root, admin('ops', ['volumes', 'nodes'])],
    check: ({ state }) => expect([state.idpEnabled, state.admins.length]).toEqual([true, 3]),
  },
  {
    name: 'narrow access',
    byHand(simulator) {
      simulator.signInWithIdp('ada', ['group=root']);
      simulator.signInWithIdp('bob', ['group=ops']);
    },
    apply: [admin('ops', ['volumes'])],
    check: (simulator) => expect(signedIn(simulator)).toEqual(['ada']),
  },
  {
    name: 'edit and rotate',
    apply: [configMap(samlMetadata('new.example')), idp('corp', rotated)],
    check({ state }) {
      expect(state.certificatesIssued).toBe(2);
      expect(state.configurations).toMatchObject([{ idpName: 'sso', idpMetadata: expect.stringContaining('new.') }]);
    },
  },
  {
    name: 'rename the resources',
    delete: [idp('corp'), root],
    apply: [idp('sso', rotated), renamedRoot],
    check: (simulator) => expect([signedIn(simulator), simulator.state.certificatesIssued]).toEqual([['ada'], 2]),
  },
  {
    name: 'disable and delete',
    apply: [idp('sso', { ...rotated, enabled: false })],
    delete: [idp('sso'), renamedRoot, admin('ops', ['volumes'])],
    check(simulator) {
      expect([simulator.state.configurations, mappingOf(simulator, 'root')]).toEqual([[], undefined]);
      expect([...simulator.unusedParameters]).toEqual([]);
    },
  },
];

describe.each([
  ['likely', LIKELY_BEHAVIOUR],
  ['contrary', CONTRARY_BEHAVIOUR],
])('with the %s answer to each open question', (_, behaviour) => {
  lifecycleSuite({
    system,
    simulate: () => new ElementSimulator({ password: 'secret', behaviour }),
    connection,
    story,
    state: ({ state }) => ({
      admins: state.admins
        .map(({ username, access, attributes }) => ({ username, access, attributes }))
        .sort((a, b) => a.username.localeCompare(b.username)),
      configurations: state.configurations.map(({ idpName, idpMetadata, enabled }) => [idpName, idpMetadata, enabled]),
      certificatesIssued: state.certificatesIssued,
    }),
    identities: (simulator) => [
      simulator.state.admins.map(({ clusterAdminID }) => clusterAdminID),
      simulator.state.configurations.map(({ idpConfigurationID }) => idpConfigurationID),
      signedIn(simulator),
    ],
  });
});
