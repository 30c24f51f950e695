import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ScopeNames } from '../../../src/systems/astra/audit/scope-names.ts';
import { covers, isSameGrant, overlap } from '../../../src/systems/astra/kinds/grant.ts';
import { namespaceConstraint, namespaceIn } from '../../../src/systems/astra/kinds/scope.ts';
import { parserRuns, textOf } from '../../support/seed.ts';

const ROLES = ['viewer', 'member', 'admin', 'owner'];
const [A, B] = ['a', 'b'].map((digit) => 'xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx'.replaceAll('x', digit));

/** What each constraint reaches in a small account. One that ends in `.*` reaches into its namespaces. */
const IN_NAMESPACES = ['a', 'a/app', 'b', 'b/app', 'c', 'c/app'];
const REACH = new Map([
  ['*', [...IN_NAMESPACES, 'cluster']],
  ['namespaces:*.*', IN_NAMESPACES],
  ['namespaces:*', ['a', 'b', 'c']],
  [`namespaces:id='${A}'.*`, ['a', 'a/app']],
  [`namespaces:id='${A}'`, ['a']],
  [`namespaces:id='${B}'.*`, ['b', 'b/app']],
  ["namespaces:kubernetesLabels='team=x'.*", ['b', 'b/app', 'c', 'c/app']],
  ["namespaces:kubernetesLabels='team=X'.*", ['a', 'a/app']],
  ['clusters:*', ['cluster']],
]);

const known = fc.constantFrom(...REACH.keys());
const grant = fc.record({ role: fc.constantFrom(...ROLES), constraints: fc.array(known, { maxLength: 3 }) });
const rightsOf = ({ role, constraints }) =>
  ROLES.slice(0, ROLES.indexOf(role) + 1).flatMap((held) =>
    constraints.flatMap((it) => REACH.get(it)).map((place) => `${held} ${place}`),
  );
const allowsAll = (wide, narrow) => rightsOf(narrow).every((right) => rightsOf(wide).includes(right));

const damaged = fc
  .tuple(known, fc.nat(60), fc.nat(2), textOf(["'", '.*', '*', ',', '\n', ' ', 'A', '=', A], 2))
  .map(([text, at, cut, inserted]) => text.slice(0, at) + inserted + text.slice(at + cut));
const anyConstraints = fc.array(fc.oneof(known, damaged), { maxLength: 4 });

test('a grant covers another only if it allows all that the other does, and an overlap allows no more than either', () => {
  const property = fc.property(grant, grant, (a, b) => {
    expect(covers(a, b) && !allowsAll(a, b)).toBe(false);
    expect([allowsAll(a, overlap(a, b)), allowsAll(b, overlap(a, b)), covers(a, a)]).toEqual([true, true, true]);
  });
  fc.assert(property, parserRuns);
});

test('a grant is the same in any order, and not with another role or one more constraint', () => {
  const property = fc.property(anyConstraints, fc.oneof(known, damaged), (constraints, extra) => {
    const one = { role: 'member', constraints };
    const more = { role: 'member', constraints: [extra, ...constraints.toReversed()] };
    const isSame = constraints.includes(extra);
    expect([isSameGrant(one, more), isSameGrant(more, one)]).toEqual([isSame, isSame]);
    expect(isSameGrant(one, { role: 'admin', constraints })).toBe(false);
  });
  fc.assert(property, parserRuns);
});

test('a namespace is read only from the very constraint that grants it', () => {
  const property = fc.property(damaged, (constraint) => {
    const id = constraint.slice("namespaces:id='".length, -"'.*".length);
    const isExact = constraint === namespaceConstraint(id) && id.replace(/[\da-f]/gi, 'a') === A;
    expect(namespaceIn(constraint)).toBe(isExact ? id : undefined);
  });
  fc.assert(property, parserRuns);
});

test('the scope that is imported for any constraints grants just those again', () => {
  const names = new ScopeNames({
    namespaces: [{ id: A, name: 'shop', clusterID: 'c' }],
    clusters: [{ id: 'c', name: 'prod' }],
  });
  const property = fc.property(anyConstraints, (constraints) => {
    const scope = names.toScope(constraints) ?? { roleConstraints: ['*'] };
    const again = [
      ...(scope.namespaces ?? []).map(({ name }) => name === 'shop' && namespaceConstraint(A)),
      ...(scope.namespaceLabels ?? []).map((label) => `namespaces:kubernetesLabels='${label}'.*`),
      ...(scope.roleConstraints ?? []),
    ];
    expect(new Set(again)).toEqual(new Set(constraints));
  });
  fc.assert(property, parserRuns);
});

test.each(["namespaces:id='", "namespaces:kubernetesLabels='"])(
  'a huge constraint that begins %s stays text',
  (start) => {
    const constraint = start.padEnd(2 ** 22, "a='.*");
    expect(namespaceIn(constraint)).toBeUndefined();
    expect(new ScopeNames({ namespaces: [], clusters: [] }).toScope([constraint]).roleConstraints).toHaveLength(1);
  },
);
