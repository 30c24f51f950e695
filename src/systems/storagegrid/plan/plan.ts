import { planOn } from '../../../plan/copied.ts';
import { type Access, type Holdings, hold } from '../../../plan/people.ts';
import { COPY_SECRET } from '../../../plan/rehearse.ts';
import { type Declared, ofKind, type PlanRequest } from '../../../plan/request.ts';
import type { Plan } from '../../../plan/result.ts';
import { exactJsonOf, stringifyExactly } from '../../../remote/exact-json.ts';
import { hasRemoteCode } from '../../../remote/remote-error.ts';
import type { Resource } from '../../../schema/resource.ts';
import type { Tenant } from '../audit/import.ts';
import { parseStored, statementsIn } from '../policy/compare.ts';
import type { Selection, Statement } from '../policy/model.ts';
import { type PolicyFacts, type PolicySpec, StorageGridBucketPolicy, targetOf } from '../schemas/policies.ts';
import { StorageGridTenant, type TenantSpec } from '../schemas/tenant.ts';
import type { Grid, GridGroup } from '../simulator/grid.ts';
import { StorageGridSimulator } from '../simulator/simulator.ts';
import { system } from '../system.ts';

const EVERYONE = 'everyone (*)';
const CHANGES_POLICIES = /^(\*|s3:\*|s3:PutBucketPolicy|all but)( |$)/;

const targetIn = ({ manifest }: Declared) => targetOf(manifest.spec as PolicySpec);

/** What the operator would do to a live tenant account, which is only read. */
export async function plan(tenant: Tenant, request: PlanRequest): Promise<Plan> {
  const { accountID } = tenant;
  const simulator = new StorageGridSimulator();
  const { grid } = simulator;
  const unreadable = await copyInto(grid, tenant, [...request.manifests, ...(request.base ?? [])]);
  // The guard against a lock-out goes by the tenant's spec, not by who signs in.
  const { password, accessKeyID, secretAccessKey } = Object.assign(simulator.root, { account: accountID });
  const anywhere = { url: 'https://storagegrid.invalid', credentialsSecretRef: { namespace: 'a', name: 'a' } };
  const spec = { accountID, release: '12.0', s3: { ...anywhere, user: 'root' }, management: anywhere };
  const halfRead =
    'Only one of the two APIs was read, so the check against a lock-out lacks the policies of the other.';

  return planOn<TenantSpec>(
    {
      system,
      definition: StorageGridTenant,
      accountID,
      send: simulator.send,
      credentials: { username: 'root', password, accessKeyID, secretAccessKey },
      signIn,
      assumed: {
        spec: { ...spec, tenants: [{ namespaces: ['*'] }] },
        words: "that every namespace is a tenant, release 12.0, and root's key, which no policy locks out",
      },
      labelled: [],
      statusOf: (resource) => statusOf(grid, resource),
      whyUnplanned(resource) {
        const { type, name } = targetIn(resource);
        if (type === 'group') return tenant.management ? undefined : 'Give --url, the address of the tenant API.';
        if (!tenant.s3) return 'Give --s3-url, the address of the S3 API.';
        return unreadable.has(name) ? `This key may not read the policy of bucket ${name}.` : undefined;
      },
      holdings: () => holdingsOf(grid),
      roles: { power: (role, holder) => (holder === EVERYONE ? 2 : Number(CHANGES_POLICIES.test(role))) },
      replyMarks: / answered \d{3}(?=:)/g,
      warningsOf: (resource) =>
        (resource as Resource<unknown, PolicyFacts>).status?.warnings?.map((message) => ({
          reason: 'Policy',
          message,
        })) ?? [],
      notes: tenant.s3 && tenant.management ? [] : [halfRead],
    },
    request,
  );
}

/** Returns the buckets whose policies may not be read. */
async function copyInto(
  grid: Grid,
  { accountID, s3, management }: Tenant,
  resources: Declared[],
): Promise<Set<string>> {
  for (const group of (await management?.listGroups()) ?? []) {
    const federated = group.uniqueName.startsWith('federated-');
    grid.groups.set(group.id, { federated, policies: null, ...group, accountId: accountID } as GridGroup);
  }
  const unreadable = new Set<string>();
  for (const name of new Set(ofKind(StorageGridBucketPolicy, resources).map(({ manifest }) => manifest.spec.bucket))) {
    try {
      const policy = await s3?.getPolicy(name);
      grid.buckets.set(name, { account: accountID, policy: policy && stringifyExactly(policy) });
    } catch (error) {
      if (hasRemoteCode(error, 'AccessDenied', 'MethodNotAllowed')) unreadable.add(name);
      else if (!hasRemoteCode(error, 'NoSuchBucket')) throw error;
    }
  }
  return unreadable;
}

const signIn = ({ s3, management, ...spec }: TenantSpec): TenantSpec => ({
  ...spec,
  s3: s3 && {
    ...s3,
    credentialsSecretRef: { ...COPY_SECRET, accessKeyIDKey: 'accessKeyID', secretAccessKeyKey: 'secretAccessKey' },
  },
  management: management && {
    ...management,
    credentialsSecretRef: { ...COPY_SECRET, usernameKey: 'username', passwordKey: 'password' },
  },
});

function statusOf(grid: Grid, resource: Declared) {
  const { type, name } = targetIn(resource);
  if (type === 'bucket') return grid.buckets.get(name)?.policy ? { id: name, owned: true } : undefined;
  const group = [...grid.groups.values()].find(({ uniqueName }) => uniqueName === name);
  return group?.policies?.s3 ? { id: group.id, owned: true } : undefined;
}

const wordsFor = ({ negated, values }: Selection): string[] => (negated ? [`all but ${values.join(', ')}`] : values);

function accessOf({ effect, actions, resources, conditions }: Statement): Access[] {
  const provisos = conditions.map(({ key, operator, values }) => `${key} ${operator} ${values.join(' or ')}`);
  const proviso = provisos.length > 0 ? ` (if ${provisos.join(' and ')})` : '';
  const isLimit = effect === 'Deny' ? ({ isLimit: true } as const) : {};
  return wordsFor(actions).map((action) => ({
    role: action + proviso,
    scope: wordsFor(resources),
    until: null,
    ...isLimit,
  }));
}

/** By each principal as a policy names it. A group's policy speaks of its members. */
function holdingsOf({ buckets, groups }: Grid): Holdings {
  const holdings: Holdings = new Map();
  const add = (document: unknown, members: string) => {
    for (const statement of statementsIn(document).flatMap(
      (Statement) => parseStored({ Statement })?.statements ?? [],
    )) {
      const names = statement.principals ? wordsFor(statement.principals) : [members];
      for (const name of names) hold(holdings, name === '*' ? EVERYONE : name, accessOf(statement));
    }
  };
  for (const [name, { policy }] of buckets) if (policy) add(exactJsonOf({ body: policy }), name);
  for (const { uniqueName, policies } of groups.values()) add(policies?.s3, uniqueName);
  return holdings;
}
