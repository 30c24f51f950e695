import { keyOf } from '../../../kube/cluster.ts';
import { editsOf } from '../../../plan/edits.ts';
import { findings } from '../../../plan/findings.ts';
import { rehearse } from '../../../plan/rehearse.ts';
import { ofKind, type PlanRequest } from '../../../plan/request.ts';
import { type Finding, findingOn, type Plan, type PlannedChange, unrecoverable } from '../../../plan/result.ts';
import { type Connected, chooseSettings, type Settings } from '../../../plan/settings.ts';
import { type Change, ownerLabelFor, type System } from '../../../reconcile/index.ts';
import type { Resource } from '../../../schema/resource.ts';
import { emailKey } from '../api/natural-keys.ts';
import type { AccountReader } from '../audit/reader.ts';
import { isDeleted } from '../kinds/labels.ts';
import { type AccountSpec, AstraAccount } from '../schemas/account.ts';
import { AstraRoleBinding, expiryOf } from '../schemas/binding.ts';
import { AstraToken } from '../schemas/token.ts';
import { AstraUser } from '../schemas/user.ts';
import { system } from '../system.ts';
import { assumptions, operatorUserID } from './assumptions.ts';
import { ChangeLog, resourceKindOf } from './changes.ts';
import { AccountCopy } from './copy.ts';
import { LiveAccount, type Needs } from './live.ts';
import { Stage } from './stage.ts';
import { StandIns } from './stand-ins.ts';

const WARNING_CONDITIONS = [
  'UndeclaredBinding',
  'ProtectedUserMissing',
  'DeletionDeferred',
  'RemovalHeld',
  'PastExpiry',
];

const READING = {
  title: system.title,
  replyMarks: /Astra refused to | \(HTTP \d+, problem \d+\)| correlationID \S+/g,
  warningsOf: ({ status }: Resource<unknown>) =>
    status?.conditions?.filter(({ type }) => WARNING_CONDITIONS.includes(type)) ?? [],
};

/** The counts in an account's status cost a scan after each burst of writes, and no plan shows them. */
const withoutCensus: System = { ...system, open: (it) => Object.assign(system.open(it), { facts: () => ({}) }) };

/** What the operator would do to the live account, found by running it on a copy. */
export async function plan(reader: AccountReader, request: PlanRequest): Promise<Plan> {
  const live = await LiveAccount.read(reader);
  const settings = chooseSettings(request, connectedTo(live));
  const { ownerID } = settings.spec;
  await live.readSecrets(needsOf(request, settings, live));

  reader.onProgress('Copying the account');
  const standIns = new StandIns(settings, live, request.prune === true);
  const { substituteMarks } = standIns;
  const copy = new AccountCopy(live, { substituteMarks, operatorUserID: operatorUserID(request, live, ownerID) });
  const scene = { request, settings, live, standIns, copy };
  const stage = await Stage.set(scene);
  const log = new ChangeLog(scene);

  let writes = 0;
  // The account carries out a deferred deletion at a resync, once other writes have made it safe.
  const { users, groups, bindings } = live.contents;
  let isDeletionWaiting = [...users.filter((it) => it.isEnabled), ...groups, ...bindings].some(isDeleted);
  const onWrite = (_: unknown, { action }: Change) => {
    isDeletionWaiting ||= action === 'DeletionDeferred';
    reader.onProgress('Running the controllers on a copy', ++writes);
  };
  reader.onProgress('Running the controllers on a copy');
  const rehearsed = await rehearse({
    system: withoutCensus,
    cluster: stage.store,
    send: copy.send,
    needsResync: () => isDeletionWaiting || (settings.spec.undeclaredBindings?.policy ?? 'Report') !== 'Report',
    onWrite,
  });
  if (copy.failure) throw copy.failure;

  const { problems, warnings } = findings(request, rehearsed, READING);
  const { people, changes, removals } = log.summarise();
  const isRefused = problems.some(({ reason }) => reason === 'Protected');
  return {
    system: system.title,
    ownerID,
    people,
    changes,
    removals,
    edits: editsOf(request, changes, resourceKindOf),
    unplanned: settings.unplanned,
    uncompared: settings.uncompared,
    problems,
    warnings: [...warnings, ...expiredAlready(settings), ...destroyed(settings, changes)],
    notes: [...settings.notes, ...live.notes, ...assumptions(scene, stage, changes, isRefused)],
  };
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
