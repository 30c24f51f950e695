import type { Actions, Context } from '../context.ts';
import { reformat, statementsOf } from '../policy-language.ts';
import { exists, invalid, notFound, overLimit, Refusal } from '../refusal.ts';
import { newPolicy, type Policy, type Principal, type PrincipalKind, timestamp, type Version } from '../state.ts';

const KINDS = ['User', 'Group', 'Role'] as const;
const ROTATE = 'DeleteOldestNonDefaultVersionWhenLimitExceeded';

const holders = ({ state }: Context, kind: PrincipalKind, { id }: Policy): Principal[] =>
  [...state[kind].values()].filter(({ policies }) => policies.has(id));

const brief = ({ name, type, text, defaultVersion }: Policy) => ({
  PolicyName: name,
  PolicyType: type,
  Description: text.Description,
  DefaultVersion: defaultVersion,
});
const show = (call: Context, policy: Policy) => ({
  ...brief(policy),
  CreateDate: policy.created,
  UpdateDate: policy.updated,
  AttachmentCount: KINDS.flatMap((kind) => holders(call, kind, policy)).length,
});
const showVersion = (policy: Policy, { id, document, created }: Version) => ({
  VersionId: id,
  IsDefaultVersion: id === policy.defaultVersion,
  PolicyDocument: document,
  CreateDate: created,
});

function documentOf({ input, account }: Context): string {
  const document = input.required('PolicyDocument');
  if (Buffer.byteLength(document) > 6144) throw invalid('PolicyDocument.Length');
  if (!statementsOf(document, 'permission')) {
    throw new Refusal(400, 'MalformedPolicyDocument', 'The policy document is malformed.');
  }
  return account.quirks.reformatsPolicies ? reformat(document) : document;
}

function versionOf(policy: Policy, id: string): Version {
  const version = policy.versions.find((candidate) => candidate.id === id);
  if (!version) throw notFound('Policy.Version');
  return version;
}

function attachmentActions(kind: PrincipalKind): Actions {
  return {
    [`AttachPolicyTo${kind}`](call) {
      const [{ id, type }, { policies }] = [call.policy(), call.named(kind)];
      if (policies.has(id)) throw exists(`${kind}.Policy`);
      const alike = [...policies.keys()].filter((other) => call.state.Policy.get(other)?.type === type);
      if (alike.length >= call.account.quotas[type]) throw overLimit(`${kind}.Policy`);
      policies.set(id, timestamp());
    },
    [`DetachPolicyFrom${kind}`](call) {
      if (!call.named(kind).policies.delete(call.policy().id)) throw notFound(`${kind}.Policy`);
    },
    [`ListPoliciesFor${kind}`](call) {
      const { policies } = call.named(kind);
      const held = [...call.state.Policy.values()].filter(({ id }) => policies.has(id));
      return {
        Policies: { Policy: held.map((policy) => ({ ...brief(policy), AttachDate: policies.get(policy.id) })) },
      };
    },
  };
}

export const policyActions: Actions = {
  CreatePolicy(call) {
    const { input, state, account } = call;
    const policy = newPolicy('Custom', input.required('PolicyName'), documentOf(call), input.optional('Description'));
    if (call.lookUpPolicy('Custom')) throw exists('Policy');
    const custom = [...state.Policy.values()].filter(({ type }) => type === 'Custom');
    if (custom.length >= account.quotas.Policy) throw overLimit('Policy');
    state.Policy.set(policy.id, policy);
    return { Policy: { ...brief(policy), CreateDate: policy.created } };
  },
  GetPolicy(call) {
    const policy = call.policy();
    const DefaultPolicyVersion = showVersion(policy, versionOf(policy, policy.defaultVersion));
    return { Policy: show(call, policy), DefaultPolicyVersion };
  },
  UpdatePolicyDescription(call) {
    const policy = call.policy('Custom');
    Object.assign(policy.text, call.input.texts(['Description'], 'New'));
    return { Policy: { ...brief(policy), CreateDate: policy.created, UpdateDate: policy.updated } };
  },
  DeletePolicy(call) {
    const policy = call.policy('Custom');
    call.refuseIf({
      'Policy.User': holders(call, 'User', policy).length > 0,
      'Policy.Group': holders(call, 'Group', policy).length > 0,
      [call.account.quirks.roleConflict]: holders(call, 'Role', policy).length > 0,
      'Policy.Version': policy.versions.length > 1 && !call.input.flag('CascadingDelete'),
    });
    call.state.Policy.delete(policy.id);
  },
  ListPolicies(call) {
    const wanted = call.input.optional('PolicyType') && call.input.oneOf('PolicyType', ['System', 'Custom']);
    const all = [...call.state.Policy.values()].filter(({ type }) => !wanted || type === wanted);
    return call.page(all, (policies) => ({ Policies: { Policy: policies.map((policy) => show(call, policy)) } }));
  },

  CreatePolicyVersion(call) {
    const policy = call.policy('Custom');
    const version = { id: `v${policy.lastVersion + 1}`, document: documentOf(call), created: timestamp() };
    const asDefault = call.input.flag('SetAsDefault');
    const rotates = call.input.oneOf('RotateStrategy', ['None', ROTATE], 'None') === ROTATE;
    if (policy.versions.length >= call.account.quotas.policyVersions) {
      if (!rotates) throw overLimit('Policy.Version');
      const oldest = policy.versions.findIndex(({ id }) => id !== policy.defaultVersion);
      policy.versions.splice(oldest, 1);
    }
    policy.versions.push(version);
    policy.lastVersion++;
    policy.updated = timestamp();
    if (asDefault) policy.defaultVersion = version.id;
    return { PolicyVersion: showVersion(policy, version) };
  },
  GetPolicyVersion(call) {
    const policy = call.policy();
    return { PolicyVersion: showVersion(policy, versionOf(policy, call.input.required('VersionId'))) };
  },
  ListPolicyVersions(call) {
    const policy = call.policy();
    return { PolicyVersions: { PolicyVersion: policy.versions.map((version) => showVersion(policy, version)) } };
  },
  DeletePolicyVersion(call) {
    const policy = call.policy('Custom');
    const version = versionOf(policy, call.input.required('VersionId'));
    call.refuseIf({ 'Policy.Version.Default': version.id === policy.defaultVersion });
    policy.versions.splice(policy.versions.indexOf(version), 1);
  },
  SetDefaultPolicyVersion(call) {
    const policy = call.policy('Custom');
    policy.defaultVersion = versionOf(policy, call.input.required('VersionId')).id;
  },

  ...attachmentActions('User'),
  ...attachmentActions('Group'),
  ...attachmentActions('Role'),
  ListEntitiesForPolicy(call) {
    const policy = call.policy();
    const list = (kind: PrincipalKind, fields: (holder: Principal) => object) => ({
      [kind]: holders(call, kind, policy).map((holder) => ({
        [`${kind}Name`]: holder.name,
        ...fields(holder),
        AttachDate: holder.policies.get(policy.id),
      })),
    });
    return {
      Users: list('User', ({ id, text }) => ({ UserId: id, DisplayName: text.DisplayName })),
      Groups: list('Group', ({ text }) => ({ Comments: text.Comments })),
      Roles: list('Role', ({ id, name, text }) => ({
        RoleId: id,
        Arn: call.arn(`role/${name}`),
        Description: text.Description,
      })),
    };
  },
};
