import { describe, expect, it } from 'vitest';
import { fingerprint } from '../../../src/systems/element/kinds/certificate.ts';
import { idpClusterAdmin } from '../../../src/systems/element/kinds/idp-cluster-admin.ts';
import { idpConfiguration } from '../../../src/systems/element/kinds/idp-configuration.ts';
import { system } from '../../../src/systems/element/system.ts';
import { samlMetadata } from '../../support/element/metadata.ts';
import { admin, cluster, idp } from '../../support/element/resources.ts';
import { inputsOf, readyWith, stepsOf } from '../../support/input.ts';

const NO_TENANT = { tenants: [] };
const inputOf = (document, facts = {}, connection = {}) =>
  inputsOf(system, cluster(connection).spec, { ...document, status: readyWith('1', facts) })[0];

describe('an admin', () => {
  const protection = { reason: 'Protected', message: 'It is the last administrator.' };
  const mapping = (access, more = {}) => ({
    id: '1',
    clusterAdminID: 1,
    username: 'group=ops',
    owner: 'prod.identity.ops',
    attributes: {},
    access,
    ...more,
  });
  const sent = ({ steps }) =>
    steps.map(({ effect, change }) => `${effect} ${change.values.access?.to ?? change.action}`);

  it.each([
    [['nodes', 'volumes'], ['volumes', 'nodes', 'nodes'], []],
    [['nodes'], ['nodes', 'drives'], ['grant nodes,drives']],
    [['nodes'], ['administrator'], ['grant administrator']],
    [
      ['nodes', 'volumes'],
      ['nodes', 'drives'],
      ['revoke nodes', 'grant nodes,drives'],
    ],
    [['nodes'], ['drives'], ['revoke drives', 'grant drives']],
    [['administrator'], ['read'], ['revoke read', 'grant read']],
    [['supportAdmin', 'administrator'], ['administrator'], ['revoke administrator', 'grant administrator']],
  ])('goes from %j to %j by %j', (held, wanted, steps) => {
    expect(sent(idpClusterAdmin.plan(inputOf(admin('ops', wanted)), mapping(held), 'present'))).toEqual(steps);
  });

  it('gets nothing new through a revocation once its namespace is no tenant', () => {
    const input = inputOf(admin('ops', ['drives']), {}, NO_TENANT);
    expect(sent(idpClusterAdmin.plan(input, mapping(['nodes']), 'present'))).toEqual(['revoke ', 'grant drives']);
  });

  it.each([
    ['present', ['revoke administrator', 'grant administrator']],
    ['absent', ['revoke administrator', 'neutral Deleted']],
  ])('that is the last administrator loses only supportAdmin on the way to %s', (goal, steps) => {
    const last = mapping(['administrator', 'supportAdmin'], { protection });
    expect(sent(idpClusterAdmin.plan(inputOf(admin('ops', ['administrator'])), last, goal))).toEqual(steps);
  });

  it.each([
    ['keeps a read that Element adds', { impliedRead: true }, mapping(['nodes', 'read']), 'present', []],
    ['is created', {}, undefined, 'present', ['grant Created']],
    ['is labelled', {}, mapping(['nodes'], { owner: undefined }), 'present', ['grant Updated owner']],
    ['ends sessions', { endingSessions: true }, mapping(['nodes']), 'present', ['revoke SignedOut sessions']],
    ['is removed in one write', {}, mapping(['nodes', 'drives']), 'absent', ['neutral Deleted']],
    ['is handed over', {}, mapping(['nodes']), { transferTo: { ownerLabel: 'x' } }, ['neutral Updated owner']],
  ])('%s', (...[, facts, object, goal, steps]) => {
    expect(stepsOf(idpClusterAdmin.plan(inputOf(admin('ops', ['nodes']), facts), object, goal))).toEqual(steps);
  });
});

describe('a configuration', () => {
  const metadata = samlMetadata();
  const stored = {
    id: '1',
    idpName: 'corp',
    idpMetadata: metadata,
    wantedMetadata: metadata,
    serviceProviderCertificate: 'old',
    enabled: false,
  };
  const missing = { reason: 'DependencyNotReady', message: 'There is no such ConfigMap.' };
  const on = { enabled: true };
  const off = { enabled: false };
  const outline = (plan) => [...stepsOf(plan), ...(plan.blocked ? [plan.blocked.reason] : [])];

  it.each([
    [{}, on, []],
    [on, off, ['grant Enabled enabled']],
    [on, { idpMetadata: '<other/>' }, ['neutral Updated metadata', 'grant Enabled enabled']],
    [off, { ...on, idpName: 'old', wantedMetadata: missing }, ['revoke Disabled enabled']],
    [{}, { idpName: 'old', wantedMetadata: missing }, ['neutral Updated idpName', 'DependencyNotReady']],
  ])('is kept in step (%#)', (spec, state, steps) => {
    const plan = idpConfiguration.plan(inputOf(idp('corp', spec)), { ...stored, ...state }, 'present');
    expect(outline(plan)).toEqual(steps);
  });

  it.each([
    ['a raise', { certificateRevision: 1 }, ['neutral Updated certificateRevision']],
    ['no revision on record', {}, []],
    [
      'a call that did not land',
      { certificateRevision: 1, rotation: { revision: 2, replaces: fingerprint(stored) } },
      ['neutral Updated certificateRevision'],
    ],
    ['a call that landed', { certificateRevision: 1, rotation: { revision: 2, replaces: 'earlier' } }, []],
  ])('replaces its certificate once, after %s', (_, facts, steps) => {
    const input = inputOf(idp('corp', { certificateRevision: 2 }), facts);
    expect(outline(idpConfiguration.plan(input, stored, 'present'))).toEqual(steps);
  });

  it.each([
    [{}, off, {}, ['neutral Deleted']],
    [{}, on, {}, ['Protected']],
    [off, on, {}, ['revoke Disabled enabled', 'neutral Deleted']],
    [off, on, NO_TENANT, ['Protected']],
  ])('turns single sign-on off for a deletion only if a tenant asks (%#)', (spec, state, connection, steps) => {
    const deleted = { ...idp('corp', spec), metadata: { name: 'corp', deletionTimestamp: '2030-01-01T00:00:00Z' } };
    const plan = idpConfiguration.plan(inputOf(deleted, {}, connection), { ...stored, ...state }, 'absent');
    expect(outline(plan)).toEqual(steps);
  });
});
