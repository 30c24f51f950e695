import { keyOf } from '../../../kube/cluster.ts';
import { editsOf } from '../../../plan/edits.ts';
import { by } from '../../../plan/order.ts';
import { ofKind, type PlanRequest } from '../../../plan/request.ts';
import { type Finding, findingOn, type Plan, type PlannedChange, unrecoverable } from '../../../plan/result.ts';
import { type Connected, chooseSettings, type Settings } from '../../../plan/settings.ts';
import { definitionsOf, ownerLabelFor } from '../../../reconcile/index.ts';
import { emailKey } from '../api/natural-keys.ts';
import type { AccountReader } from '../audit/reader.ts';
import { isDeleted } from '../kinds/labels.ts';
import { type AccountSpec, AstraAccount } from '../schemas/account.ts';
import { AstraRoleBinding, expiryOf } from '../schemas/binding.ts';
import { AstraToken } from '../schemas/token.ts';
import { AstraUser } from '../schemas/user.ts';
import { system } from '../system.ts';
import { assumptions } from './assumptions.ts';
import { AS_SHOWN, resourceKindOf } from './changes.ts';
import { LiveAccount, type Needs } from './live.ts';
import { partsOf } from './parts.ts';
import { peopleOf } from './people.ts';
import { Rehearsals } from './rehearsals.ts';
import { Scene } from './scene.ts';

/** Resources and objects together. A small heap is fast, and each part costs a few milliseconds to set up. */
const PART_SIZE = 2000;

/** What the operator would do to the live account, found by running it on a copy. */
export async function plan(reader: AccountReader, request: PlanRequest, partSize = PART_SIZE): Promise<Plan> {
  const live = await LiveAccount.read(reader);
  const settings = chooseSettings(request, connectedTo(live));
  const { ownerID } = settings.spec;
  await live.readSecrets(needsOf(request, settings, live));

  reader.onProgress('Comparing');
  const scene = new Scene(request, settings, live);
  const rehearsals = new Rehearsals(scene);
  for (const part of partsOf(scene, partSize)) await rehearsals.add(part);

  const { removals } = rehearsals;
  const changes = rehearsals.changes.sort(AS_SHOWN);
  const [problems, warnings] = [inOrder(rehearsals.problems), inOrder(rehearsals.warnings)];
  const isRefused = problems.some(({ reason }) => reason === 'Protected');
  return {
    system: system.title,
    ownerID,
    people: peopleOf(live.contents, rehearsals.touched),
    changes,
    removals,
    edits: editsOf(request, changes, resourceKindOf),
    unplanned: settings.unplanned,
    uncompared: settings.uncompared,
    problems,
    warnings: [...warnings, ...expiredAlready(settings), ...destroyed(settings, changes)],
    notes: [...settings.notes, ...live.notes, ...assumptions(scene, rehearsals, isRefused)],
  };
}

/** By kind and name. What several parts say of the account stands once. */
function inOrder(all: Finding[]): Finding[] {
  const kinds = definitionsOf(system).map(({ type }) => type.kind);
  const distinct = new Map(all.map((it) => [JSON.stringify(it), it]));
  return [...distinct.values()].sort(
    by(
      ({ kind }) => kinds.indexOf(kind),
      ({ resource }) => resource,
    ),
  );
}

function connectedTo({ reader: { accountID }, contents }: LiveAccount): Connected<AccountSpec> {
  const spec = {
    url: 'https://astra.invalid',
    accountID,
    tokenSecretRef: { namespace: 'unknown', name: 'unknown' },
    tenants: [{ namespaces: ['*'], maxRole: 'owner' }],
  };
  return {
    definition: AstraAccount,
    accountID,
    ownerLabels: () =>
      [...contents.users, ...contents.groups, ...contents.bindings].flatMap(({ owner }) => owner ?? []),
    assumed: { spec, words: 'no tenant limits, no protectedUsers and no recoveryWindow' },
  };
}

function needsOf({ prune }: PlanRequest, { resources, deleted, spec }: Settings, live: LiveAccount): Needs {
  const all = [...resources, ...deleted];
  const users = ofKind(AstraUser, all).map(({ manifest }) => manifest);
  const tokens = ofKind(AstraToken, all).map(({ manifest }) => manifest);
  const keys = new Set(tokens.map(({ metadata, spec }) => `${metadata.namespace}/${spec.userRef.name}`));
  const marks = new Set([...keys].map((key) => ownerLabelFor(spec.ownerID, key)));
  const emails = new Set(
    users.filter(({ metadata }) => keys.has(keyOf(metadata))).map((it) => emailKey(it.spec.email)),
  );
  const mayDeleteUser =
    prune ||
    deleted.length > 0 ||
    live.contents.users.some(isDeleted) ||
    users.some((it) => it.spec.lastBindingPolicy === 'DeleteUser');
  return {
    passwords: users.some((user) => user.spec.initialPassword),
    tokens: mayDeleteUser || tokens.length > 0,
    tokenUsers: live.contents.users
      .filter(({ owner = '', email }) => marks.has(owner) || emails.has(emailKey(email)))
      .map(({ id }) => id),
  };
}

/** A binding that the base has with the same time has merely run out. */
const expiredAlready = ({ resources, earlier }: Settings): Finding[] =>
  ofKind(AstraRoleBinding, resources)
    .filter((it) => (expiryOf(it.manifest) ?? Number.POSITIVE_INFINITY) <= Date.now())
    .filter((it) => earlier(it)?.expiresAt !== it.manifest.spec.expiresAt)
    .map((it) =>
      findingOn(it, 'Expired', `Its expiresAt, ${it.manifest.spec.expiresAt}, is past, so it grants nothing.`),
    );

const destroyed = ({ spec }: Settings<AccountSpec>, changes: PlannedChange[]): Finding[] =>
  spec.recoveryWindow === undefined
    ? changes
        .filter(({ action, kind }) => action === 'delete' && kind === 'user')
        .map((it) => unrecoverable(AstraUser.type.kind, it))
    : [];
