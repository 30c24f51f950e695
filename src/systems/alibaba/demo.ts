import type { SystemDemo, ShownResource, Stage } from '../../simulation/demo.ts';
import { AlibabaSimulator } from './simulator/simulator.ts';
import type { Principal, State } from './simulator/state.ts';

export function systemDemo(): SystemDemo {
  const alibaba = new AlibabaSimulator();
  const { accessKeyId, accessKeySecret } = alibaba.operator;
  return {
    simulator: alibaba,
    credentials: { accessKeyId, accessKeySecret },
    address: (url, secret) => ({
      ramURL: url,
      stsURL: url,
      imsURL: url,
      accountID: alibaba.accountId,
      credentialsSecretRef: secret,
      recoveryWindow: '720h',
    }),
    openTenant: { namespaces: ['*'] },
    environment: (url) => ({
      ALIBABA_CLOUD_RAM_URL: url,
      ALIBABA_CLOUD_STS_URL: url,
      ALIBABA_CLOUD_ACCESS_KEY_ID: accessKeyId,
      ALIBABA_CLOUD_ACCESS_KEY_SECRET: accessKeySecret,
    }),
    holds: (resource) => holds(alibaba, resource) ?? 'nothing',
    story: (stage) => story(alibaba, stage),
  };
}

function accessOf(state: State, principal: Principal | undefined): string | undefined {
  if (!principal) return undefined;
  const groups = [...(state.User.get(principal.id)?.groups.keys() ?? [])].map(
    (id) => `in ${state.Group.get(id)?.name}`,
  );
  const policies = [...principal.policies.keys()].map((id) => state.Policy.get(id)?.name);
  const hasDevice = [...state.devices.values()].some(({ bound }) => bound?.userId === principal.id);
  return [...groups, ...policies, ...(hasDevice ? ['MFA'] : [])].join(', ') || 'no access';
}

function holds({ state, accountId }: AlibabaSimulator, { kind, status }: ShownResource): string | undefined {
  const id = status?.id ?? '';
  switch (kind) {
    case 'AlibabaAccount':
      return `account ${accountId}`;
    case 'AlibabaPolicy': {
      const policy = [...state.Policy.values()].find(({ type, name }) => type === 'Custom' && name === id);
      return policy && `version ${policy.defaultVersion}, ${policy.versions.length} kept`;
    }
    case 'AlibabaAccessKey': {
      const user = [...state.User.values()].find(({ keys }) => keys.some((key) => key.id === id));
      return user && `${user.name} has ${user.keys.length} of 2 keys`;
    }
    case 'AlibabaRoleSession': {
      const session = state.sessions.get(id);
      return session && `${session.roleName} for ${Math.round((session.expires - Date.now()) / 60_000)} minutes`;
    }
    default:
      return accessOf(state, state.User.get(id) ?? state.Group.get(id) ?? state.Role.get(id));
  }
}

async function story(alibaba: AlibabaSimulator, stage: Stage): Promise<void> {
  await stage.say('By hand, Ada loses her group and gains a policy. The group comes back; the policy is left alone.');
  alibaba.call('RemoveUserFromGroup', { UserName: 'ada', GroupName: 'developers' });
  alibaba.call('AttachPolicyToUser', { UserName: 'ada', PolicyName: 'ReadOnlyAccess', PolicyType: 'System' });
  await stage.resync();
  await stage.show('ada');

  await stage.say('The policy is edited six times. RAM keeps five versions, so the oldest make way.');
  for (let edit = 1; edit <= 6; edit++) {
    const Statement = [{ Effect: 'Allow', Action: 'oss:GetObject', Resource: `acs:oss:*:*:logs-${edit}/*` }];
    await stage.edit('AlibabaPolicy', 'read-logs', { document: { Statement } });
  }
  await stage.show('read-logs');

  await stage.say('The key is rotated. The old one keeps working for the overlap.');
  await stage.edit('AlibabaAccessKey', 'ci-key', { revision: 2 });
  await stage.show('ci-key');

  await stage.say('The policy is deleted. It is detached from the group and the role first, and they report it.');
  await stage.delete('AlibabaPolicy', 'read-logs');
  await stage.resync();
  await stage.show('developers', 'log-reader');
}
