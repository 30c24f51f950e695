import { parseOwnerLabel } from '../../../reconcile/index.ts';
import type { CommonSpec } from '../../../schema/resource.ts';
import type { AccountContents } from '../audit/reader.ts';
import { type AccountSpec, AstraAccount } from '../schemas/account.ts';
import { type Declared, namespaced, ofKind, PlanError, type PlanRequest, someOf } from './request.ts';

export interface Settings {
  name: string;
  spec: AccountSpec;
  /** The manifests that use this AstraAccount. */
  resources: Declared<CommonSpec>[];
  notes: string[];
}

const UNKNOWN_OWNER_ID = 'owner-id';

const nameOf = ({ manifest }: Declared): string => manifest.metadata.name;
const accountOf = ({ manifest }: Declared<CommonSpec>): string => manifest.spec.accountRef.name;

/** The AstraAccount among the manifests that is for the live account; else the defaults, with no tenant limits. */
export function chooseSettings(request: PlanRequest, accountID: string, contents: AccountContents): Settings {
  const accounts = ofKind(AstraAccount, request.manifests);
  const all = namespaced(request.manifests);
  const declared = declaredAccount(request, accounts, accountID);
  const name = declared ? nameOf(declared) : (request.account ?? onlyAccountName(all));
  const notes: string[] = [];

  // A reference to an AstraAccount that nothing declares stays in, so that a misspelt one shows as a problem.
  const others = new Set((request.account ? all.map(accountOf) : accounts.map(nameOf)).filter((it) => it !== name));
  const resources = all.filter((resource) => !others.has(accountOf(resource)));
  if (resources.length < all.length) notes.push(`Left out the resources of AstraAccount ${someOf([...others])}.`);
  if (declared) return { name, spec: declared.manifest.spec, resources, notes };
  // With pruning, an account whose manifests have all gone is a change like any other.
  if (resources.length === 0 && all.length > 0 && !request.prune) {
    throw new PlanError(`--account: no manifest is for AstraAccount ${name}; they use ${someOf([...others])}.`);
  }

  const ownerID = request.ownerID ?? onlyOwnerID(contents);
  const unknown = ownerID ? '' : `, and "${UNKNOWN_OWNER_ID}" in place of the ownerID (set it with --owner-id)`;
  notes.push(`The manifests hold no AstraAccount: assuming no tenant limits and no protectedUsers${unknown}.`);
  const spec = AstraAccount.spec.safeParse({
    url: 'https://astra.invalid',
    accountID,
    ownerID: ownerID ?? UNKNOWN_OWNER_ID,
    tokenSecretRef: { namespace: 'unknown', name: 'unknown' },
    tenants: [{ namespaces: ['*'], maxRole: 'owner' }],
  });
  if (!spec.success) throw new PlanError(`"${ownerID}" is no ownerID: ${spec.error.issues[0]?.message}.`);
  return { name, spec: spec.data, resources, notes };
}

function declaredAccount(request: PlanRequest, accounts: Declared<AccountSpec>[], accountID: string) {
  const named = accounts.filter((account) => nameOf(account) === (request.account ?? nameOf(account)));
  const [first] = named;
  if (!first) return undefined;
  const matching = named.filter(({ manifest }) => manifest.spec.accountID.toLowerCase() === accountID.toLowerCase());
  const [match, another] = matching;
  if (!match) {
    const mismatch = `AstraAccount ${nameOf(first)} is for account ${first.manifest.spec.accountID}`;
    throw new PlanError(`${first.source}: ${mismatch}, but the connection is to account ${accountID}.`);
  }
  if (another) throw severalAccounts(matching.map(nameOf));
  const { ownerID } = match.manifest.spec;
  if (ownerID !== (request.ownerID ?? ownerID)) {
    throw new PlanError(`${match.source}: AstraAccount ${nameOf(match)} has ownerID ${ownerID}. Leave out --owner-id.`);
  }
  return match;
}

const severalAccounts = (names: string[]) =>
  new PlanError(`The manifests are for several AstraAccounts: ${someOf(names)}. Choose one with --account.`);

function onlyAccountName(resources: Declared<CommonSpec>[]): string {
  const names = [...new Set(resources.map(accountOf))];
  if (names.length > 1) throw severalAccounts(names);
  return names[0] ?? 'default';
}

function onlyOwnerID({ users, groups, bindings }: AccountContents): string | undefined {
  const marks = [...users, ...groups, ...bindings].flatMap(({ owner }) => owner ?? []);
  const ids = [...new Set(marks.map((mark) => parseOwnerLabel(mark).ownerID))].sort();
  if (ids.length > 1) {
    throw new PlanError(`Several clusters own objects in this account: ${someOf(ids)}. Choose one with --owner-id.`);
  }
  return ids[0];
}
