import { parseOwnerLabel } from '../reconcile/index.ts';
import type { Definition } from '../schema/definition.ts';
import type { CommonSpec, ConnectionSpec } from '../schema/resource.ts';
import { type Declared, idOf, namespaced, ofKind, PlanError, type PlanRequest, removedBy, someOf } from './request.ts';
import { type Finding, findingOn } from './result.ts';

/** The connection resource to plan for, and what uses it. */
export interface Settings<Spec extends ConnectionSpec = ConnectionSpec> {
  name: string;
  spec: Spec;
  annotations?: Record<string, string>;
  /** The manifests that use it. */
  resources: Declared<CommonSpec>[];
  /** Those that used it, and that only the base has. */
  deleted: Declared<CommonSpec>[];
  /** A resource's spec as the base has it. */
  earlier<S>(this: void, resource: Declared<S>): S | undefined;
  unplanned: Finding[];
  uncompared: string | null;
  notes: string[];
}

/** What the command is connected to. */
export interface Connected<Spec> {
  definition: Definition<Spec>;
  /** Unset in a system whose connections name none. */
  accountID?: string;
  /** Every owner label that it holds. Unset in a system that has none. */
  ownerLabels?(): string[];
  /** For manifests that hold no connection resource: its spec but for the `ownerID`, and that in words. */
  assumed: { spec: object; words: string };
}

const UNKNOWN_OWNER_ID = 'owner-id';

const nameOf = ({ manifest }: Declared): string => manifest.metadata.name;
const accountOf = ({ manifest }: Declared<CommonSpec>): string => manifest.spec.accountRef.name;

/** The connection resource among the manifests that is for the live account; else one with no limits. */
export function chooseSettings<Spec extends ConnectionSpec>(
  request: PlanRequest,
  live: Connected<Spec>,
): Settings<Spec> {
  const { kind } = live.definition.type;
  const removed = removedBy(request);
  // One that is deleted serves for as long as a resource uses it.
  const accounts = ofKind(live.definition, [...request.manifests, ...removed]);
  const all = namespaced([...request.manifests, ...removed]);
  const declared = declaredAccount(request, accounts, live);
  const name = declared ? nameOf(declared) : (request.account ?? onlyAccountName(kind, all));

  // A reference to a connection that nothing declares stays in, so that a misspelt one shows as a problem.
  const others = new Set((request.account ? all.map(accountOf) : accounts.map(nameOf)).filter((it) => it !== name));
  const isOurs = (resource: Declared<CommonSpec>) => !others.has(accountOf(resource));
  const leftOut = (it: Declared, account: string) =>
    findingOn(it, 'OtherAccount', `It is for ${kind} ${account}. Plan that with --account.`);
  const base = new Map(request.base?.map((it) => [idOf(it), it.manifest.spec]));
  const common = {
    name,
    resources: namespaced(request.manifests).filter(isOurs),
    deleted: namespaced(removed).filter(isOurs),
    earlier: <S>(resource: Declared<S>) => (base.size > 0 ? (base.get(idOf(resource)) as S | undefined) : undefined),
    unplanned: [
      ...accounts.filter((it) => it !== declared).map((it) => leftOut(it, nameOf(it))),
      ...all.filter((it) => !isOurs(it)).map((it) => leftOut(it, accountOf(it))),
    ],
    uncompared: declared && !request.base ? idOf(declared) : null,
  };
  if (declared) {
    return { ...common, spec: declared.manifest.spec, annotations: declared.manifest.metadata.annotations, notes: [] };
  }
  // With pruning, an account whose manifests have all gone is a change like any other.
  if (all.length > 0 && !all.some(isOurs) && !request.prune) {
    throw new PlanError(`--account: no manifest is for ${kind} ${name}; they use ${someOf([...others])}.`);
  }
  return { ...common, ...assumedAccount(request, live) };
}

function assumedAccount<Spec>(request: PlanRequest, live: Connected<Spec>) {
  const ownerID = request.ownerID ?? onlyOwnerID(live.ownerLabels?.() ?? []);
  const placeholder = `, and "${UNKNOWN_OWNER_ID}" in place of the ownerID (set it with --owner-id)`;
  const unknown = ownerID || !live.ownerLabels ? '' : placeholder;
  const spec = live.definition.spec.safeParse({ ...live.assumed.spec, ownerID: ownerID ?? UNKNOWN_OWNER_ID });
  if (!spec.success) throw new PlanError(`"${ownerID}" is no ownerID: ${spec.error.issues[0]?.message}.`);
  const note = `The manifests hold no ${live.definition.type.kind}: assuming ${live.assumed.words}${unknown}.`;
  return { spec: spec.data, notes: [note] };
}

function declaredAccount<Spec extends ConnectionSpec & { accountID?: string }>(
  request: PlanRequest,
  accounts: Declared<Spec>[],
  { accountID, definition }: Connected<Spec>,
) {
  const named = accounts.filter((account) => nameOf(account) === (request.account ?? nameOf(account)));
  const [first] = named;
  if (!first) return undefined;
  const matching = named.filter(({ manifest }) => manifest.spec.accountID?.toLowerCase() === accountID?.toLowerCase());
  const [match] = matching;
  if (!match) {
    const mismatch = `${idOf(first)} is for account ${first.manifest.spec.accountID}`;
    throw new PlanError(`${first.source}: ${mismatch}, but the connection is to account ${accountID}.`);
  }
  if (matching.length > 1) throw severalAccounts(definition.type.kind, matching.map(nameOf));
  const { ownerID } = match.manifest.spec;
  if (ownerID !== (request.ownerID ?? ownerID)) {
    throw new PlanError(`${match.source}: ${idOf(match)} has ownerID ${ownerID}. Leave out --owner-id.`);
  }
  return match;
}

const severalAccounts = (kind: string, names: string[]) =>
  new PlanError(`The manifests are for several ${kind}s: ${someOf(names)}. Choose one with --account.`);

function onlyAccountName(kind: string, resources: Declared<CommonSpec>[]): string {
  const names = [...new Set(resources.map(accountOf))];
  if (names.length > 1) throw severalAccounts(kind, names);
  return names[0] ?? 'default';
}

function onlyOwnerID(labels: string[]): string | undefined {
  const ids = [...new Set(labels.map((label) => parseOwnerLabel(label).ownerID))].sort();
  if (ids.length > 1) {
    throw new PlanError(`Several clusters own objects in this account: ${someOf(ids)}. Choose one with --owner-id.`);
  }
  return ids[0];
}
