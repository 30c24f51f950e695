import { isDeleting } from '../../../support/schedules/resources.ts';
import { GROUP, isLimit, KEY, OPERATOR, OPERATOR_GROUP, POLICY, ROLE, USER } from './cast.ts';

// The oracle's own reading of the rules. It uses nothing from the controllers.

/** A grant is a membership or an attachment: `Group/NAME`, `System/NAME` or `Custom/NAME`. */
export const grantsIn = ({ spec }): string[] => [
  ...(spec.groups ?? []).map((name) => `Group/${name}`),
  ...(spec.policies?.system ?? []).map((name) => `System/${name}`),
  ...(spec.policies?.custom ?? []).map((name) => `Custom/${name}`),
];

export const wantedBy = (resource) => (isDeleting(resource) ? [] : grantsIn(resource));
export const without = (grants: string[] = [], others: string[] = []) => grants.filter((it) => !others.includes(it));

/** The group or custom policy that a grant names, as a kind and a name. */
export function subjectOf(grant: string) {
  const [type, name] = grant.split('/');
  return type === 'System' ? undefined : { kind: type === 'Group' ? GROUP : POLICY, name };
}

/** A policy with a Deny, or a group that holds one. */
export const mayLimit = (world, grant: string): boolean =>
  isLimit(grant) || world.objects(GROUP).some(({ name, grants }) => grant === `Group/${name}` && grants.some(isLimit));

export const isOperators = ({ kind, name, user }) =>
  kind === KEY ? user === OPERATOR : name === { [USER]: OPERATOR, [GROUP]: OPERATOR_GROUP }[kind];

/** The kind and the name of the resource that a key or a session refers to. */
export const referenceIn = ({ spec }) => (spec.userRef ? [USER, spec.userRef.name] : [ROLE, spec.roleRef.name]);

export function referentOf({ history }, resource) {
  const [kind, name] = referenceIn(resource);
  return history.resource(kind, resource.metadata.namespace, name);
}

export const secretOf = ({ metadata }, secrets) =>
  secrets.find((it) => it.metadata.namespace === metadata.namespace && it.metadata.name === metadata.name);

export const keyIDIn = (secret) => Buffer.from(secret?.data?.accessKeyId ?? '', 'base64').toString();

/** An overlap ends by the operator's wall clock, so it lasts longer once that has been put back. */
export function isInOverlap({ metadata }, keyID: string, now: number): boolean {
  const { retiring = [] } = JSON.parse(metadata.annotations?.['astra-operator.io/credential'] ?? '{}');
  return retiring.some(({ id, since }) => id === keyID && Date.parse(since) > now + 60_000);
}
