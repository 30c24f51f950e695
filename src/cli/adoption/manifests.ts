import { apiVersionOf } from '../../kube/cluster.ts';
import type { Candidate, Candidates } from '../../schema/candidate.ts';
import type { ImportedManifest, ImportOptions } from '../../systems/astra/audit/import.ts';
import { assignNames, slug } from '../../systems/astra/audit/names.ts';
import { by, groupBy } from '../../plan/order.ts';
import { counted } from '../output/text.ts';

export interface Adoption {
  manifests: ImportedManifest[];
  remarks: string[];
}

/** Manifests that adopt the candidates as they are: applying them changes ownership and nothing else. */
export function adopt({ candidates, remarks: general }: Candidates, options: ImportOptions): Adoption {
  const manifests: ImportedManifest[] = [];
  const remarks: string[] = [];
  for (const listed of groupBy(candidates, ({ definition }) => definition.type.kind).values()) {
    const ofKind = listed.toSorted(by(({ externalName }) => externalName));
    const names = assignNames(
      ofKind.map((candidate) => ({ ...candidate, owner: candidate.owner ?? undefined, labels: [] })),
      ({ externalName }) => slug(externalName.replace('@', '-at-')),
    );
    for (const namesakes of groupBy(ofKind, ({ externalName }) => externalName).values()) {
      const [first, ...others] = namesakes.toSorted((a, b) => Number(!a.owner) - Number(!b.owner));
      for (const { what, id } of others) remarks.push(`Left out ${what} (${id}): another has its name. Delete one.`);
      if (!first || (options.unmanaged && first.owner)) continue;
      const manifest = manifestOf(first, names.get(first.id) ?? '', options, remarks);
      if (manifest) manifests.push(manifest);
    }
  }
  return { manifests, remarks: [...remarks, ...general, ...ownershipRemarks(candidates, options), summary(manifests)] };
}

function manifestOf(candidate: Candidate, name: string, { namespace, account }: ImportOptions, remarks: string[]) {
  const { definition, what, optional = [] } = candidate;
  const declared = candidate.declare({ namespace: namespace ?? 'default', name });
  if (!declared.spec) return void remarks.push(...(declared.remarks ?? []));

  // Through JSON, which drops what is unset and puts long numbers in quotes.
  const spec = JSON.parse(JSON.stringify({ ...declared.spec, accountRef: account && { name: account } })) as Spec;
  const refusedFields = () => [
    ...new Set(definition.spec.safeParse(spec).error?.issues.map(({ path }) => String(path[0]))),
  ];
  const dropped = refusedFields().filter((field) => optional.includes(field));
  for (const field of dropped) delete spec[field];
  const refused = refusedFields();
  if (refused.length > 0) {
    return void remarks.push(`Left out ${what}: ${definition.type.kind} cannot hold its ${refused.join(', ')}.`);
  }
  remarks.push(...(declared.remarks ?? []));
  if (dropped.length > 0)
    remarks.push(`Not managing the ${dropped.join(', ')} of ${what}: the schema refuses the value.`);
  const metadata = { name, ...(namespace && { namespace }) };
  return { apiVersion: apiVersionOf(definition.type), kind: definition.type.kind, metadata, spec };
}

type Spec = ImportedManifest['spec'];

function ownershipRemarks(candidates: Candidate[], { unmanaged }: ImportOptions): string[] {
  const owned = candidates.filter(({ owner }) => owner).length;
  const unlabelled = new Set(candidates.filter(({ owner }) => owner === null).map((it) => it.definition.type.kind));
  const objects = counted(owned, 'object');
  const ofOwned = unmanaged
    ? `Left out ${objects} with an owner label. Keep the manifests that you already have.`
    : `Already owned by a resource: ${objects}. Applied over its resource, each drops what only git knows. --unmanaged leaves them out.`;
  const ofUnlabelled = (kind: string) => `${kind} has no owner label: remove each one that you already manage.`;
  return [...(owned > 0 ? [ofOwned] : []), ...(unmanaged ? [...unlabelled].map(ofUnlabelled) : [])];
}

function summary(manifests: ImportedManifest[]): string {
  const kinds = [...groupBy(manifests, ({ kind }) => kind)].map(([kind, all]) => `${all.length} ${kind}`);
  return `Imported ${counted(manifests.length, 'object')}${kinds.length > 0 ? `: ${kinds.join(', ')}` : ''}.`;
}
