import type * as z from 'zod';
import { keyOf } from '../kube/cluster.ts';
import type { KeyHolder } from '../systems/storagegrid/policy/lock-out.ts';
import type { Target } from '../systems/storagegrid/policy/model.ts';
import type { Declaration, Setting } from '../systems/storagegrid/policy/review.ts';
import type { Release } from '../systems/storagegrid/policy/vocabulary.ts';
import { accountID, bucketName, groupName } from '../systems/storagegrid/schemas/common.ts';
import { type PolicySpec, targetOf } from '../systems/storagegrid/schemas/policies.ts';
import { keyHolderOf, StorageGridTenant, type TenantSpec } from '../systems/storagegrid/schemas/tenant.ts';
import { system } from '../systems/storagegrid/system.ts';
import { displayName, readText } from './input/files.ts';
import { readManifests } from './input/manifests.ts';
import { parseDocuments } from './input/yaml.ts';
import { loadDefinitions } from './systems.ts';
import { UserError } from './user-error.ts';

export interface InputOptions {
  filename?: string[];
  bucketPolicy?: string[];
  groupPolicy?: string[];
  accountId?: string;
  release?: Release;
}

/** One policy to check. */
export interface Subject {
  /** The resource or the file. */
  name: string;
  /** `file:line`, for a resource. */
  source?: string;
  declaration: Declaration;
  setting: Setting;
  operator?: KeyHolder;
  /** The operator would not write it, so it is not what the grid has. */
  isObserved?: boolean;
}

export function checkedOption(flag: string, schema: z.ZodType, value: string | undefined): void {
  const [issue] = (value !== undefined && schema.safeParse(value).error?.issues) || [];
  if (issue) throw new UserError(`${flag} ${value}: ${issue.message}.`);
}

/** Splits at the first `=`. */
export function pair(flag: string, form: string, text: string): [string, string] {
  const at = text.indexOf('=');
  if (at < 1) throw new UserError(`${flag} ${text}: write ${form}.`);
  return [text.slice(0, at), text.slice(at + 1)];
}

export async function readSubjects(options: InputOptions): Promise<Subject[]> {
  const { filename = [], bucketPolicy = [], groupPolicy = [] } = options;
  checkedOption('--account-id', accountID, options.accountId);
  const known = await loadDefinitions();
  const manifests = await readManifests(filename, known);
  const tenants = new Map(
    manifests
      .filter(({ type }) => type === StorageGridTenant.type)
      .map(({ manifest }) => [manifest.metadata.name, manifest.spec as TenantSpec]),
  );

  const subjects = manifests
    .filter(({ type }) => system.kinds.some(({ definition }) => definition.type === type))
    .map(({ type, manifest, source }): Subject => {
      const spec = manifest.spec as PolicySpec;
      const name = `${type.kind} ${keyOf(manifest.metadata)}`;
      const context = contextOf(options, targetOf(spec), tenants.get(spec.accountRef.name));
      return { name, source, declaration: spec, isObserved: spec.managementPolicy === 'Observe', ...context };
    });

  const soleTenant = tenants.size === 1 ? [...tenants.values()][0] : undefined;
  const bare = [
    ...bucketPolicy.map((text) => ['bucket', text] as const),
    ...groupPolicy.map((text) => ['group', text] as const),
  ];
  for (const [type, text] of bare) {
    const [name, file] = pair(`--${type}-policy`, `${type.toUpperCase()}=FILE`, text);
    checkedOption(`--${type}-policy`, type === 'bucket' ? bucketName : groupName, name);
    const context = contextOf(options, { type, name }, soleTenant);
    subjects.push({ name: displayName(file), declaration: await readBarePolicy(file), ...context });
  }
  if (subjects.length > 0) return subjects;
  throw new UserError('no StorageGRID policy was found. Name one with -f, --bucket-policy or --group-policy.');
}

function contextOf(options: InputOptions, target: Target, tenant?: TenantSpec): Pick<Subject, 'setting' | 'operator'> {
  const account = options.accountId ?? tenant?.accountID;
  if (!account) throw new UserError('add --account-id, or the StorageGridTenant of these policies with -f.');
  return {
    setting: { account, target, release: options.release ?? tenant?.release ?? '11.8' },
    operator: tenant && keyHolderOf({ ...tenant, accountID: account }),
  };
}

async function readBarePolicy(file: string): Promise<Declaration> {
  const text = await readText(file);
  if (text.trimStart().startsWith('{')) return { policyJSON: text };
  const [document, second] = parseDocuments(text, displayName(file));
  if (second) throw new UserError(`${second.placeOf([])}: a second document starts here; give manifests with -f.`);
  return { policy: document?.value };
}
