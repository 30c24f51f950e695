import { describe, expect, test } from 'vitest';
import { KubeError, SECRET } from '../../src/kube/cluster.ts';
import * as alibaba from '../support/alibaba/resources.ts';
import { start } from '../support/alibaba/start.ts';
import { MINUTE, token, user, world } from './astra/behaviour/world.ts';

const NAME = { namespace: 'identity', name: 'ci' };

async function inAlibaba(subject) {
  const { rig, apply } = await start();
  await apply(subject);
  return rig;
}

describe.each([
  {
    document: token('ci'),
    key: 'token',
    open: () => world().then(({ rig, apply }) => apply(user('ci')).then(() => rig)),
  },
  { document: alibaba.accessKey('ci'), key: 'accessKeySecret', open: () => inAlibaba(alibaba.user('ci')) },
  {
    document: alibaba.roleSession('ci', { roleRef: { name: 'deploy' } }),
    key: 'accessKeySecret',
    open: () => inAlibaba(alibaba.role('deploy')),
  },
])('$document.kind', ({ document, key, open }) => {
  const issued = (rig) => rig.logs.filter(({ action }) => action === 'Issued').length;

  test('backs off from a fight over its Secret, names it, and heals', async () => {
    const rig = await open();
    await rig.apply(document);
    const managedFields = [{ manager: 'astra-operator' }, { manager: 'external-secrets' }];
    const spoil = { metadata: { managedFields }, data: { [key]: btoa('theirs') } };
    for (let second = 0; second < 120; second++) {
      await rig.advance(900);
      await rig.store.patch(SECRET, NAME, spoil);
      await rig.advance(100);
    }
    expect(issued(rig)).toBeLessThanOrEqual(8);
    expect(await rig.ready(document)).toMatchObject({
      reason: 'Conflict',
      message: expect.stringMatching(/Secret identity\/ci.*external-secrets/),
    });
    await rig.advance(5 * MINUTE);
    expect((await rig.ready(document)).reason).toBe('Synced');
  });

  test('issues nothing while Kubernetes would refuse its Secret', async () => {
    const rig = await open();
    const create = rig.store.create.bind(rig.store);
    rig.store.create = async (type, ...rest) => {
      if (type.kind === SECRET.kind) throw new KubeError(403, 'exceeded quota');
      return create(type, ...rest);
    };
    await rig.apply(document);
    await rig.advance(MINUTE);
    expect([issued(rig), (await rig.ready(document)).message]).toEqual([0, expect.stringContaining('exceeded quota')]);
    rig.store.create = create;
    await rig.advance(MINUTE);
    expect([issued(rig), (await rig.ready(document)).reason]).toEqual([1, 'Synced']);
  });
});
