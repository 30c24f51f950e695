import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { blankedByApply } from '../../../src/schema/limits.ts';
import { AstraRoleBinding } from '../../../src/systems/astra/schemas/binding.ts';
import { useSharedCluster } from '../support/cluster.ts';
import { openSite, type Site } from '../support/site.ts';

const cluster = useSharedCluster({ operator: false });
let site: Site;

beforeAll(async () => {
  site = await openSite(cluster.plane);
});
afterAll(() => site.close());

const send = (command: string, kind, name, spec) =>
  site.kubectl(
    [...command.split(' '), '-f', '-'],
    JSON.stringify({ apiVersion: 'identity.astra-operator.io/v1alpha1', kind, metadata: { name }, spec }),
  );

const member = { userRef: { name: 'ada' }, role: 'member' };
const account = (tenant) => ({ ...site.accountDraft().spec, tenants: [{ namespaces: ['a'], ...tenant }] });
const ram = (tenant) => ({
  accountID: '1234567890123456',
  ownerID: 'prod',
  credentialsSecretRef: { namespace: 'a', name: 'b' },
  tenants: [{ namespaces: ['a'], ...tenant }],
});
const login = { initialPassword: { secretRef: { name: 'a' } } };

describe.concurrent('a limit with no value', () => {
  test.for<[string, string, (blank: null | undefined) => object]>([
    ['AstraRoleBinding', 'scope', (scope) => ({ ...member, scope })],
    ['AstraRoleBinding', 'expiresAt', (expiresAt) => ({ ...member, expiresAt, labels: null })],
    ['AstraRoleBinding', 'cluster', (cluster) => ({ ...member, scope: { namespaces: [{ name: 'a', cluster }] } })],
    ['AstraUser', 'enabled', (enabled) => ({ email: 'a@b', enabled, firstName: null })],
    ['AstraToken', 'every', (every) => ({ userRef: { name: 'a' }, rotation: { every } })],
    ['AstraAccount', 'clusters', (clusters) => account({ maxRole: 'member', clusters })],
    ['AstraAccount', 'ownNamespaceOnly', (ownNamespaceOnly) => account({ maxRole: 'member', ownNamespaceOnly })],
    ['AlibabaAccount', 'limits', (limits) => ram({ limits })],
    ['AlibabaAccessKey', 'active', (active) => ({ userRef: { name: 'a' }, active })],
    ['AlibabaRoleSession', 'policy', (policy) => ({ roleRef: { name: 'a' }, policy })],
    ['AlibabaUser', 'mfa', (mfa) => ({ mfa })],
    ['AlibabaUser', 'enabled', (enabled) => ({ login: { ...login, enabled } })],
    ['AlibabaUser', 'requireMFA', (requireMFA) => ({ login: { ...login, requireMFA } })],
  ])('is refused in a new %s: %s', async ([kind, field, spec]) => {
    const refusal = await send('create --dry-run=server', kind, 'new', spec(null)).catch(String);
    expect(refusal).toMatch(new RegExp(`${field}.* has no value`));
    expect(await send('create --dry-run=server', kind, 'new', spec(undefined))).toContain('created');
  });

  test('is refused by server-side apply', async () => {
    const refusal = await send('apply --server-side', 'AstraRoleBinding', 'new', { ...member, scope: null }).catch(
      String,
    );
    expect(refusal).toContain('scope or expiresAt has no value');
  });

  test.for(['new', 'edited'])('is refused by client-side apply, or else shown to the operator (%s)', async (name) => {
    const apply = (scope) => send('apply -o json', 'AstraRoleBinding', `${name}-by-client`, { ...member, scope });
    if (name === 'edited') await apply({ roleConstraints: [] });
    const verdict = await apply(null).then(
      (stored) => blankedByApply(AstraRoleBinding.spec, JSON.parse(stored)),
      String,
    );
    expect(verdict).toMatch(/scope.* has no value/);
  });
});
