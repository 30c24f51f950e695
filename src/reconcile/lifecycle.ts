import { mayHaveLanded, RemoteError } from '../remote/remote-error.ts';
import { currentReady } from '../schema/conditions.ts';
import type { Kind, RemoteObject } from './kind.ts';
import { Blocked, type Outcome, StartOver } from './outcome.ts';
import {
  carriesMarks,
  hasExpired,
  heldAmong,
  holds,
  objectionTo,
  oldestFirst,
  refusalOf,
  requireFirstInLine,
  requirePermitted,
  reread,
} from './ownership.ts';
import type { Pass } from './pass.ts';
import { hasFinalizer } from '../schema/resource.ts';

/** Told of a create that may have landed although it failed. */
export type OnLostCreate = () => void;

/** Brings the remote object of a live resource in line with its spec. */
export async function converge(kind: Kind, pass: Pass, onLostCreate: OnLostCreate): Promise<Outcome> {
  if (refusalOf(pass) && (pass.isObserving || !(await mayHoldAnything(kind, pass)))) requirePermitted(pass);
  if (pass.isObserving) return observe(kind, pass);
  pass.status.drift = undefined;
  await pass.entry.set.store.addFinalizer(pass.resource);

  const found = await kind.find(pass);
  const held = await keepOneHeld(kind, pass, found);
  if (hasExpired(kind, pass.resource)) return expire(kind, pass, held);
  if (held && refusalOf(pass)) await narrow(kind, pass, held);
  requirePermitted(pass);

  const remote = held ?? chooseToAdopt(kind, pass, found) ?? (await create(kind, pass, onLostCreate));
  const updated = await update(kind, pass, remote).catch(async (error: unknown) => {
    const isRefused = error instanceof Blocked || (error instanceof RemoteError && error.reason === 'Rejected');
    if (held && isRefused) await narrow(kind, pass, held);
    throw error;
  });
  record(pass, updated);
  await kind.conclude?.(pass, updated);
  return { reason: 'Synced', message: `${pass.link.context.system.title} matches the spec.` };
}

const HOLDS_NOTHING = 'holds nothing';

/** A restore drops the finalizer, and a resource that is refused must still be able to revoke what it has. */
async function mayHoldAnything(kind: Kind, pass: Pass): Promise<boolean> {
  if (hasFinalizer(pass.resource) || pass.status.owned) return true;
  if (!carriesMarks(kind) || pass.entry.memory?.has(HOLDS_NOTHING)) return false;
  pass.freshSince = 0;
  const found = await kind.find(pass).catch(() => undefined);
  if (found && heldAmong(pass, found).length > 0) return true;
  // Whoever is refused must not be able to use up the rate limit.
  if (found && kind.polled) pass.memory.set(HOLDS_NOTHING, '');
  return false;
}

async function observe(kind: Kind, pass: Pass): Promise<Outcome> {
  const { title } = pass.link.context.system;
  const [remote] = await kind.find(pass);
  if (remote?.id !== pass.status.id) pass.forget();
  pass.status.id = remote?.id;
  const drift = remote ? kind.diff(pass, remote) : [];
  pass.status.drift = drift.length > 0 ? drift : undefined;
  if (!remote) {
    throw new Blocked('NotFound', `${title} has no such object. Create it there, or set managementPolicy: Manage.`);
  }
  await kind.conclude?.(pass, remote);
  const message = drift.length > 0 ? `${title} differs in ${drift.join(', ')}.` : `${title} matches the spec.`;
  return { reason: 'Observed', message };
}

function record(pass: Pass, remote: RemoteObject): RemoteObject {
  pass.status.id = remote.id;
  pass.status.owned = true;
  pass.status.creating = undefined;
  return remote;
}

/** A create that was sent twice leaves two objects with one mark. The newer goes. */
async function keepOneHeld(kind: Kind, pass: Pass, found: RemoteObject[]): Promise<RemoteObject | undefined> {
  const [oldest, ...newer] = oldestFirst(heldAmong(pass, found), pass.status.id);
  if (!oldest) {
    if (!found.some(({ id }) => id === pass.status.id)) pass.forget();
    return undefined;
  }
  for (const duplicate of newer) {
    await reread(pass, oldest);
    await kind.remove(pass, await reread(pass, duplicate));
  }
  return record(pass, oldest);
}

/** Whatever holds up the rest of a spec, the part of it that takes access away is applied. */
async function narrow(kind: Kind, pass: Pass, held: RemoteObject): Promise<void> {
  if (kind.narrow && (kind.revokes?.(pass) ?? true)) await kind.narrow(pass, await reread(pass, held));
}

async function expire(kind: Kind, pass: Pass, held?: RemoteObject): Promise<Outcome> {
  if (held) await kind.remove(pass, await reread(pass, held));
  pass.forget();
  return { reason: 'Expired', message: 'The grant has ended, as expiresAt asks.' };
}

/** Undefined when an object is to be created instead. */
function chooseToAdopt(kind: Kind, pass: Pass, found: RemoteObject[]): RemoteObject | undefined {
  const objections = found.map((remote) => objectionTo(pass, remote));
  const adoptable = found.find((_, index) => !objections[index]);
  const [objection] = objections;
  if (kind.shared) {
    const wasRefusedASecond = currentReady(pass.resource)?.message === objection?.message;
    const wasTaken = pass.status.owned === true && found[0]?.id === pass.status.id;
    if (!adoptable && objection && (wasRefusedASecond || wasTaken)) throw objection;
    return adoptable;
  }
  if (objection) throw objection;
  requireFirstInLine(pass, found[0]);
  return found[0];
}

async function create(kind: Kind, pass: Pass, onLostCreate: OnLostCreate): Promise<RemoteObject> {
  await kind.vet?.(pass);
  if (!carriesMarks(kind)) {
    // With no mark to find it by, only this tells our object from someone else's after a crash.
    pass.status.creating = kind.claim(pass.resource);
    await pass.saveStatus();
  }
  try {
    const created = await kind.create(pass);
    pass.entry.createdAt = Date.now();
    return record(pass, created);
  } catch (error) {
    if (mayHaveLanded(error)) onLostCreate();
    else if (!pass.hasWritten) pass.status.creating = undefined;
    throw error instanceof RemoteError && error.status === 409 ? await explainRefusedCreate(kind, pass, error) : error;
  }
}

/** Looks for the object that is in the way. */
async function explainRefusedCreate(kind: Kind, pass: Pass, error: RemoteError): Promise<Error> {
  pass.freshSince = Date.now();
  const found = await kind.find(pass);
  const objections = found.map((remote) => (holds(pass, remote) ? undefined : objectionTo(pass, remote)));
  if (objections.includes(undefined)) return new StartOver();
  return objections[0] ?? error;
}

async function update(kind: Kind, pass: Pass, copy: RemoteObject): Promise<RemoteObject> {
  const differences = (remote: RemoteObject) => [
    ...kind.diff(pass, remote),
    ...(carriesMarks(kind) && remote.owner !== pass.mark ? ['owner'] : []),
  ];
  if (differences(copy).length === 0) return copy;
  const fresh = await reread(pass, copy);
  if (differences(fresh).length === 0) return fresh;
  // What is to be adopted was chosen from a copy, and may since have been given another key.
  if (!holds(pass, fresh) && differences(fresh).join() !== differences(copy).join()) throw new StartOver();
  await kind.vet?.(pass, fresh);
  if (!holds(pass, fresh)) await beginAdoption(kind, pass, fresh);

  const updated = await kind.update(pass, fresh);
  const kept = differences(updated);
  if (kept.length === 0) return updated;
  // Without this, a value that the server rewrites would be written again for ever.
  const { title } = pass.link.context.system;
  throw new RemoteError('Unavailable', `${title} accepted the change but still differs in ${kept.join(', ')}.`);
}

async function beginAdoption(kind: Kind, pass: Pass, remote: RemoteObject): Promise<void> {
  const objection = objectionTo(pass, remote);
  if (objection) throw objection;
  if (carriesMarks(kind)) return;
  record(pass, remote);
  await pass.saveStatus();
}
