import { rank } from '../api/model.ts';
import type { Details } from './details.ts';
import type { AccountContents } from './reader.ts';

/** A role, and its scope in the words of `ScopeNames`. */
export interface Held {
  role: string | null;
  scope: string[];
}

export type Reaches = (held: Held) => boolean;

const EVERY_NAMESPACE = /^(\*|namespaces:\*(\.\*)?)$/;
const BY_NAME = /^[^']+\/[-a-z0-9]+$/;
const BY_ID = /^namespaces:id='([^']*)'(?:\.\*)?$/;
const BY_LABEL = /^(?:namespaces:kubernetesLabels='([^']*)'(?:\.\*)?|([-./\w]+=[-.\w]*))$/;

/** An admin or an owner has the whole account, whatever the binding's constraints. */
export const reachesEverything: Reaches = ({ role, scope }) =>
  role !== null && (rank(role) >= rank('admin') || scope.some((word) => EVERY_NAMESPACE.test(word)));

/** By `CLUSTER/NAME`. What cannot be ruled out counts: an unknown form of constraint, or labels that Astra left out. */
export function reachByNamespace({ namespaces, clusters }: AccountContents, details: Details) {
  const clusterNames = new Map(clusters.map(({ id, name }) => [id, name]));
  const named = namespaces.map((it) => ({ ...it, fullName: `${clusterNames.get(it.clusterID ?? '')}/${it.name}` }));
  return {
    names: [...new Set(named.map(({ fullName }) => fullName))],
    of(fullName: string): Reaches {
      const namesakes = named.filter((it) => it.fullName === fullName);
      const covers = (word: string): boolean => {
        if (BY_NAME.test(word)) return word === fullName;
        const id = BY_ID.exec(word)?.[1];
        if (id !== undefined) return namesakes.some((it) => it.id.toLowerCase() === id.toLowerCase());
        const [, quoted, bare] = BY_LABEL.exec(word) ?? [];
        const label = quoted ?? bare;
        return label === undefined || namesakes.some((it) => details.kubernetesLabelsOf(it)?.includes(label) ?? true);
      };
      return (held) => reachesEverything(held) || held.scope.some(covers);
    },
  };
}

/**
 * On a cluster without Astra Connector, only the constraints of a user's highest role count. Tells which of one
 * user's roles reach something that those do not: the namespace of `reaches`, or without it, any.
 */
export function needingConnector(all: Held[], reaches?: Reaches): Reaches {
  const top = all.reduce((highest, { role }) => Math.max(highest, role ? rank(role) : 0), 0);
  const highest = all.filter(({ role }) => role !== null && rank(role) === top);
  if (highest.some(reaches ?? reachesEverything)) return () => false;
  const words = new Set(highest.flatMap(({ scope }) => scope));
  const addsReach = reaches ?? (({ scope }: Held) => scope.some((word) => !words.has(word)));
  return (held) => held.role !== null && rank(held.role) < top && addsReach(held);
}
