import { keyOf } from '../../kube/cluster.ts';
import type { Definition } from '../../schema/definition.ts';
import type { CommonSpec, Tenant } from '../../schema/resource.ts';
import { findTenant } from '../../schema/tenants.ts';
import { rank } from '../../systems/astra/api/model.ts';
import { dnKey, emailKey } from '../../systems/astra/api/natural-keys.ts';
import type { LoadedManifest } from './manifests.ts';

/** Something to say of one resource. */
export interface Remark {
  kind: string;
  resource: string;
  source: string;
  reason: string;
  message: string;
}

/** The fields that these checks read, of whichever kinds have them. */
interface Spec extends CommonSpec {
  email?: string;
  authID?: string;
  role?: string;
  protectedUsers?: string[];
  tenants?: (Tenant & { maxRole?: string })[];
  userRef?: { name: string };
  groupRef?: { name: string };
  roleRef?: { name: string };
}

const REFERENCES = { userRef: 'User', groupRef: 'Group', roleRef: 'Role' } as const;

const ATOM = String.raw`[^\s\p{C}()<>[\]:;@\\,."“”]+`;
const HOST_LABEL = String.raw`[\p{L}\p{M}\p{N}_-]+`;
const EMAIL = new RegExp(String.raw`^${ATOM}(\.${ATOM})*@${HOST_LABEL}(\.${HOST_LABEL})*$`, 'u');
const ATTRIBUTE = String.raw` *([a-z][-\w]*|\d+(\.\d+)*) *=(?: *"[^"]*" *|(?:[^,;+\\"]|\\.)+)`;
const DN = new RegExp(`^${ATTRIBUTE}([,;+]${ATTRIBUTE})*$`, 'is');

const specOf = ({ manifest }: LoadedManifest) => manifest.spec as Spec;

function remarkOn({ type, manifest, source }: LoadedManifest, reason: string, message: string): Remark {
  return { kind: type.kind, resource: keyOf(manifest.metadata), source, reason, message };
}

/** Values that the CRDs accept, but that match no person or group. */
export function doubtfulValues(manifests: LoadedManifest[]): Remark[] {
  return manifests.flatMap((loaded) => {
    if (!loaded.type.kind.startsWith('Astra')) return [];
    const { email, protectedUsers = [], authID } = specOf(loaded);
    const remarks = [email ?? [], protectedUsers]
      .flat()
      .filter((address) => !EMAIL.test(address))
      .map((address) => remarkOn(loaded, 'DoubtfulEmail', `"${address}" does not look like an email address.`));
    if (!authID || DN.test(authID)) return remarks;
    const message = `The authID "${authID}" is not a DN, such as CN=SREs,OU=Groups,DC=example,DC=com.`;
    return [...remarks, remarkOn(loaded, 'DoubtfulDN', message)];
  });
}

/**
 * What the manifests show when they are read together. A warning is for what another folder may put right, or
 * applying them elsewhere than in `assumedNamespace`.
 */
export function crossCheck(manifests: LoadedManifest[], definitions: readonly Definition[], assumedNamespace?: string) {
  const declared = new Map(manifests.map((it) => [`${it.type.kind} ${keyOf(it.manifest.metadata)}`, it]));
  const connectionKinds = connectionKindsOf(definitions);
  const claimants = new Map<string, LoadedManifest>();
  const problems: Remark[] = [];
  const warnings: Remark[] = [];
  for (const loaded of manifests.filter(({ type }) => type.namespaced)) {
    const connectionName = `${connectionKinds.get(loaded.type.kind)} ${specOf(loaded).accountRef.name}`;
    const connection = declared.get(connectionName);
    const refusal = connection && tenantRefusal(loaded, connection);
    if (refusal && loaded.manifest.metadata.namespace === assumedNamespace) {
      warnings.push(remarkOn(loaded, 'NotPermitted', `${refusal} If it is applied to another, name that with -n.`));
    } else if (refusal) problems.push(remarkOn(loaded, 'NotPermitted', `${refusal} See ${connectionName}.`));

    for (const name of referencesOf(loaded).filter((it) => !declared.has(it))) {
      const message = `${name} is not among these manifests. It must be declared elsewhere.`;
      warnings.push(remarkOn(loaded, 'UndeclaredReference', message));
    }

    const externalName = externalNameOf(loaded);
    if (!externalName) continue;
    const first = claimants.get(`${connectionName} ${externalName}`);
    if (!first) claimants.set(`${connectionName} ${externalName}`, loaded);
    else {
      const message = `${keyOf(first.manifest.metadata)}, at ${first.source}, also manages ${externalName}.`;
      problems.push(remarkOn(loaded, 'Conflict', `${message} Remove one, or give it managementPolicy: Observe.`));
    }
  }
  return { problems, warnings };
}

/** By kind: the one cluster-scoped kind of its system. */
function connectionKindsOf(definitions: readonly Definition[]): Map<string, string | undefined> {
  const connections = definitions.filter(({ type }) => !type.namespaced);
  return new Map(
    definitions.map(({ type, categories }) => [
      type.kind,
      connections.find((it) => it.categories[0] === categories[0])?.type.kind,
    ]),
  );
}

function tenantRefusal(loaded: LoadedManifest, connection: LoadedManifest): string | undefined {
  const { namespace = '' } = loaded.manifest.metadata;
  const tenant = findTenant(specOf(connection).tenants ?? [], namespace);
  if (!tenant) return `Namespace ${namespace} is not among the tenants.`;
  const { role, managementPolicy } = specOf(loaded);
  const isTooHigh = role && tenant.maxRole && managementPolicy !== 'Observe' && rank(role) > rank(tenant.maxRole);
  return isTooHigh ? `Namespace ${namespace} may grant ${tenant.maxRole} at most, not ${role}.` : undefined;
}

/** Each as `Kind namespace/name`. A kind's name starts with that of its system. */
function referencesOf(loaded: LoadedManifest): string[] {
  const system = /^[A-Z][a-z]+/.exec(loaded.type.kind)?.[0];
  return Object.entries(REFERENCES).flatMap(([field, noun]) => {
    const reference = specOf(loaded)[field as keyof typeof REFERENCES];
    return reference ? `${system}${noun} ${loaded.manifest.metadata.namespace}/${reference.name}` : [];
  });
}

function externalNameOf(loaded: LoadedManifest): string | undefined {
  const { email = '', authID = '', managementPolicy } = specOf(loaded);
  if (managementPolicy === 'Observe') return undefined;
  if (loaded.type.kind === 'AstraUser') return `the user ${emailKey(email)}`;
  return loaded.type.kind === 'AstraGroup' ? `the group ${dnKey(authID)}` : undefined;
}
