import { Refusal } from '../../../../src/systems/alibaba/simulator/refusal.ts';
import { choose } from '../../../support/schedules/git.ts';
import { documentOf, ENTITIES, GROUP, isLimit, KEY, POLICY, ROLE, USER } from './cast.ts';
import { isOperators } from './facts.ts';

/** The newest first, and without what the operator's access and the limits rest on. */
const targets = (world, kinds: string[]) =>
  world
    .objects()
    .filter((it) => kinds.includes(it.kind) && !isOperators(it) && !isLimit(`Custom/${it.name}`))
    .reverse();

const inRam = ({ kind }) => kind.replace('Alibaba', '');
const nameOf = (object) => ({ [`${inRam(object)}Name`]: object.name });

/** RAM refuses a person what it refuses anyone. */
const byHand = (kinds: string[], change) => (world, step) => {
  const target = choose(targets(world, kinds), step.pick);
  if (!target) return;
  world.byHand(() => {
    try {
      change(world.ram, target, step);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  });
};

function toggleGrant(ram, principal, { grant }): void {
  const [PolicyType, name] = grant.split('/');
  const isHeld = principal.grants.includes(grant);
  if (PolicyType !== 'Group') {
    const action = `${isHeld ? 'DetachPolicyFrom' : 'AttachPolicyTo'}${inRam(principal)}`;
    ram.call(action, { ...nameOf(principal), PolicyType, PolicyName: name });
  } else if (principal.kind === USER) {
    ram.call(isHeld ? 'RemoveUserFromGroup' : 'AddUserToGroup', { ...nameOf(principal), GroupName: name });
  }
}

/** What people do in the console, and to the operator's Secrets. */
export const handChanges = {
  toggleGrantByHand: byHand([USER, GROUP, ROLE], toggleGrant),

  changeByHand: byHand([...ENTITIES, KEY], (ram, target, { how }) => {
    if (target.kind === KEY) {
      const Status = target.isActive ? 'Inactive' : 'Active';
      ram.call('UpdateAccessKey', { UserName: target.user, UserAccessKeyId: target.id, Status });
    } else if (how === 'unlabel') {
      const { text } = ram.state[inRam(target)].get(target.id);
      text['Comments' in text ? 'Comments' : 'Description'] = 'by hand';
    } else if (target.kind === POLICY) {
      const PolicyDocument = JSON.stringify(documentOf('Allow', '*'));
      ram.call('CreatePolicyVersion', { ...nameOf(target), PolicyDocument, SetAsDefault: true });
    } else if (target.kind === USER) ram.call('UpdateUser', { ...nameOf(target), NewDisplayName: 'Hand' });
  }),

  deleteByHand: byHand([...ENTITIES, KEY], (ram, target) => {
    if (target.kind === KEY) {
      ram.call('DeleteAccessKey', { UserName: target.user, UserAccessKeyId: target.id });
      return;
    }
    // The console empties what it deletes.
    const { User, Group, Role } = ram.state;
    for (const it of [...User.values(), ...Group.values(), ...Role.values()]) {
      it.policies.delete(target.id);
      it.groups?.delete(target.id);
    }
    ram.state[inRam(target)].delete(target.id);
  }),

  async deleteSecret(world, { pick }) {
    const secret = choose(await world.secrets(), pick);
    if (secret) await world.delete(secret);
  },
};
