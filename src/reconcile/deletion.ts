import { RemoteError } from '../remote/remote-error.ts';
import { keyOf } from '../kube/cluster.ts';
import type { Kind, RemoteObject } from './kind.ts';
import { Blocked, StartOver } from './outcome.ts';
import { heirOf, heldAmong, reread } from './ownership.ts';
import type { Pass } from './pass.ts';
import type { Resource } from '../schema/resource.ts';

/** Whether a terminating resource may go with no remote call, and so with no connection. */
export const leavesRemoteAlone = ({ spec }: Resource): boolean =>
  spec.deletionPolicy === 'Retain' || spec.managementPolicy === 'Observe';

/** Hands over or destroys what a terminating resource holds. When it resolves, the finalizer may go. */
export async function cleanUp(kind: Kind, pass: Pass): Promise<void> {
  for (const copy of heldAmong(pass, await kind.find(pass))) {
    const remote = await reread(pass, copy);
    if (!pass.status.id || !pass.status.owned) Object.assign(pass.status, { id: remote.id, owned: true });
    const heir = heirOf(pass, remote);
    if (heir) await withHeirAtRest(kind, pass, heir, () => handOver(kind, pass, remote, heir));
    else await destroy(kind, pass, remote).catch((error: unknown) => releaseIfNotPermitted(pass, error));
  }
}

/**
 * A pass of the heir's that began under an earlier spec has other locks, and may be getting it an object. To wait
 * for it here would keep this pass's locks from revocations.
 */
function withHeirAtRest(kind: Kind, { link, urgency }: Pass, { entry }: Pass, work: () => Promise<unknown>) {
  // A second grant is removed with nothing lost, and this handover may be what ends a wider one.
  if (kind.shared) return work();
  if (!link.locks.isTaken(entry.lock)) return link.locks.run(() => [entry.lock], urgency, work);
  throw new Blocked('Progressing', `Waiting to hand the object over to ${entry.key}, which is busy.`, { poll: true });
}

async function handOver(kind: Kind, pass: Pass, remote: RemoteObject, heir: Pass): Promise<unknown> {
  const { store } = pass.entry.set;
  await requireEmptyHanded(kind, heir);
  await store.confirm(heir.resource);
  // Were the heir deleted before its first pass, the object would otherwise be left behind.
  await store.addFinalizer(heir.entry.resource);
  if (kind.relabel) {
    return kind.relabel(pass, remote, heir).catch((error: unknown) => {
      // The write may have landed, and an heir that is deleted next must not go by the old copy.
      if (error instanceof RemoteError) heir.entry.inDoubt ??= remote;
      throw error;
    });
  }
  Object.assign(heir.status, { id: remote.id, owned: true });
  await heir.saveStatus();
  pass.link.context.recorder.log.info({ id: remote.id, heir: keyOf(heir.resource.metadata) }, 'Handed over');
}

/** A write of the heir's whose reply was lost may have given it an object that the copy does not show. */
async function requireEmptyHanded(kind: Kind, heir: Pass): Promise<void> {
  const { inDoubt, lostCreateAt } = heir.entry;
  if (!kind.read || (!inDoubt && lostCreateAt === 0)) return;
  if (inDoubt) await kind.read(heir, inDoubt);
  await heir.entry.waitOutLostCreate();
  heir.freshSince = lostCreateAt;
  if (heldAmong(heir, await kind.find(heir)).length > 0) throw new StartOver();
}

async function destroy(kind: Kind, pass: Pass, remote: RemoteObject): Promise<void> {
  // Only status says that it is ours. Whoever marked it since may have gone under Retain.
  if (remote.owner && remote.owner !== pass.mark) return;
  if (!kind.suspend) return kind.remove(pass, remote);
  if (!pass.hasWaitedForHandover()) {
    await kind.suspend(pass, remote);
    const { handoverPeriod } = pass.link.spec;
    throw new Blocked('Progressing', `Waiting ${handoverPeriod} for a renamed resource to claim the object.`);
  }
  // The cache may not show yet that someone has just set Retain.
  await pass.entry.set.store.confirm(pass.resource);
  await kind.remove(pass, remote);
}

function releaseIfNotPermitted(pass: Pass, error: unknown): void {
  if (!(error instanceof Blocked && error.reason === 'NotPermitted')) throw error;
  const message = `The remote object is left as it is. ${error.message}`;
  pass.link.context.recorder.warn(pass.subject, { reason: 'Released', message }, pass.connection);
}
