import { namespaceName } from '../../../schema/fields.ts';
import { namespaceConstraint } from '../kinds/scope.ts';
import type { BindingSpec } from '../schemas/binding.ts';
import type { AccountContents } from './reader.ts';

type Scope = NonNullable<BindingSpec['scope']>;
type Entry = { name: string; cluster: string };

const LABEL_CONSTRAINT = /^namespaces:kubernetesLabels='([-./\w]+=[-.\w]*)'\.\*$/;

const fullName = ({ cluster, name }: Entry): string => `${cluster}/${name}`;

/** Turns Astra's constraints back into names, where the name leads to the very same constraint again. */
export class ScopeNames {
  readonly #entries = new Map<string, Entry>();

  constructor({ namespaces, clusters }: Pick<AccountContents, 'namespaces' | 'clusters'>) {
    const clusterNames = new Map(clusters.map(({ id, name }) => [id, name]));
    const namesakes = new Map<string, number>();
    for (const { id, name, clusterID = '', isRemoved } of namespaces) {
      const cluster = clusterNames.get(clusterID);
      if (isRemoved || !cluster || !namespaceName.safeParse(name).success) continue;
      const entry = { name, cluster };
      this.#entries.set(namespaceConstraint(id), entry);
      namesakes.set(fullName(entry), (namesakes.get(fullName(entry)) ?? 0) + 1);
    }
    for (const [constraint, entry] of this.#entries) {
      if (namesakes.get(fullName(entry)) !== 1) this.#entries.delete(constraint);
    }
  }

  /** As a binding's `spec.scope`, in an order that does not depend on Astra's. */
  toScope(constraints: readonly string[]): Scope | undefined {
    if (constraints.length === 0) return { roleConstraints: [] };
    if (constraints.every((constraint) => constraint === '*')) return undefined;
    const scope: Scope = {};
    const entries: Entry[] = [];
    for (const constraint of new Set(constraints.toSorted())) {
      const entry = this.#entries.get(constraint);
      const label = LABEL_CONSTRAINT.exec(constraint)?.[1];
      if (entry) entries.push(entry);
      else if (label) (scope.namespaceLabels ??= []).push(label);
      else (scope.roleConstraints ??= []).push(constraint);
    }
    entries.sort((a, b) => (fullName(a) < fullName(b) ? -1 : 1));
    return entries.length > 0 ? { namespaces: entries, ...scope } : scope;
  }

  /** For people: `*`, `cluster/namespace`, `label=value`, or Astra's own string. */
  toWords(constraints: readonly string[]): string[] {
    const scope = this.toScope(constraints);
    if (!scope) return ['*'];
    return [
      ...(scope.namespaces ?? []).map(({ name, cluster }) => `${cluster}/${name}`),
      ...(scope.namespaceLabels ?? []),
      ...(scope.roleConstraints ?? []),
    ];
  }
}
