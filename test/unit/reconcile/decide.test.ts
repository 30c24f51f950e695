import { describe, expect, test } from 'vitest';
import { decide } from '../../../src/reconcile/decide.ts';
import { actionsOf, DELETED, inputs, lamp, lampKind } from './lamp.ts';

const adopts = (adoptionPolicy) => ({ spec: { adoptionPolicy } });
const owns = (id) => ({ status: { id, owned: true, observedGeneration: 1 } });
const deleted = { metadata: DELETED };
const observer = { spec: { managementPolicy: 'Observe', colour: 'red' } };
const elder = { metadata: { creationTimestamp: '2020' } };
const younger = { metadata: { creationTimestamp: '2021' } };

const decision = (drafts, objects, kind = {}, facts = {}) =>
  decide({ ...lampKind, ...kind }, inputs(...drafts)[0], { objects, ...facts });
/** The steps, and then the reason that it ends with. */
const gist = (it) => [...actionsOf(it), (it.blocked ?? it.done)?.reason].filter(Boolean).join(', ');

test.each([
  ['nothing is there', [{}], [], 'Created, Synced'],
  ['its object matches', [{}], [lamp('1', 'a')], 'Synced'],
  ['its object differs', [{ spec: { colour: 'red' } }], [lamp('1', 'a')], 'Updated, Synced'],
  ['its label was removed', [owns('1')], [lamp('1')], 'Adopted, Synced'],
  ['it has a younger duplicate', [{}], [lamp('2', 'a', { createdAt: 2 }), lamp('1', 'a')], 'Deleted 2, Synced'],
  ['an unowned object is there', [{}], [lamp('1')], 'AlreadyExists'],
  ['it may adopt one', [adopts('IfUnowned')], [lamp('1')], 'Adopted, Synced'],
  ['a spare is there', [{}], [lamp('1', undefined, { isSpare: true })], 'Adopted, Synced'],
  ['another cluster has it', [adopts('IfUnowned')], [lamp('1', 'staging.home.a')], 'Conflict'],
  ['it may take from another cluster', [adopts('Always')], [lamp('1', 'staging.home.a')], 'Adopted, Synced'],
  ['another cluster took it back', [{ ...adopts('Always'), ...owns('1') }], [lamp('1', 'staging.home.a')], 'Conflict'],
  ['another resource has it', [adopts('Always'), {}], [lamp('1', 'b')], 'Conflict'],
  ['a senior resource wants it too', [younger, elder], [], 'Conflict'],
  ['the senior is refused', [younger, { ...elder, refusal: 'no' }], [], 'Created, Synced'],
  ['it is refused', [{ refusal: 'no' }], [], 'NotPermitted'],
  ['it has expired', [{ spec: { expiresAt: 1000 } }], [lamp('1', 'a')], 'Deleted 1, Expired'],
  ['it has expired with no object', [{ spec: { expiresAt: 1000 } }], [], 'Expired'],
  ['it is about to expire', [{ spec: { expiresAt: 1001 } }], [lamp('1', 'a')], 'Synced'],
  ['it is deleted', [deleted], [lamp('1', 'a')], 'Deleted 1'],
  ['it is deleted and holds nothing', [deleted], [lamp('1')], ''],
  ['it is deleted, and a resource that is gone labelled it', [{ ...deleted, ...owns('1') }], [lamp('1', 'z')], ''],
  ['it is deleted and has a successor', [deleted, {}], [lamp('1', 'a')], 'HandedOver to home/b'],
  ['its would-be successor has an object', [deleted, owns('2')], [lamp('1', 'a')], 'Deleted 1'],
  ['its would-be successor only observes', [deleted, observer], [lamp('1', 'a')], 'Deleted 1'],
  ['it observes nothing', [observer], [], 'NotFound'],
])('when %s', (_, drafts, objects, expected) => {
  expect(gist(decision(drafts, objects))).toBe(expected);
});

test('a deleted resource destroys no object that its successor already has on record, once the label is gone', () => {
  const nobodyWaits = { successors: () => [] };
  const gistBeside = (rival) => gist(decision([{ ...deleted, ...owns('1') }, rival], [lamp('1')], nobodyWaits));
  expect([gistBeside(owns('1')), gistBeside({})]).toEqual(['HandedOver to home/b', 'Deleted 1']);
});

test('an observer turns steps into drift, and owns nothing', () => {
  const it = decision([observer], [lamp('1')]);
  expect([gist(it), it.status]).toEqual(['Observed', { id: '1', drift: ['colour'] }]);
});

test('an obstacle stops a create', () => {
  expect(gist(decision([{}], [], {}, { obstacle: { reason: 'DependencyNotReady' } }))).toBe('DependencyNotReady');
});

test('removing a duplicate neither waits for a successor nor ends the resource', () => {
  const { steps } = decision([{}], [lamp('1', 'a'), lamp('2', 'a', { createdAt: 2 })]);
  expect(steps).toMatchObject([{ destroys: false, ends: false }]);
});

test('a shared kind makes its own object beside another, unless the server refuses', () => {
  const beside = (facts) => gist(decision([{}, {}], [lamp('1', 'b')], { shared: true }, facts));
  expect([beside({}), beside({ wasCreateRefused: true })]).toEqual(['Created, Synced', 'Conflict']);
});

describe('with no room for a label', () => {
  test.each([
    ['the senior keeps it', elder, younger, 'Updated, Synced'],
    ['the junior leaves it alone', younger, elder, 'Conflict'],
    ['one that is deleted leaves it to the other', deleted, younger, ''],
  ])('of two that a restore left with a record of one object, %s', (_, one, other, expected) => {
    const drafts = [
      { ...one, ...owns('1'), spec: { colour: 'red' } },
      { ...other, ...owns('1') },
    ];
    expect(gist(decision(drafts, [lamp('1', 'a')], { ownership: 'status' }))).toBe(expected);
  });

  const byStatus = { ownership: 'status' };

  test('a create is announced in the status first', () => {
    expect(decision([{}], [], byStatus).steps[0].intent({})).toEqual({ creating: 'hall' });
  });

  test('that announcement makes the object its own after a crash', () => {
    expect(decision([{ status: { creating: 'hall' } }], [lamp('1')], byStatus).status).toEqual({
      id: '1',
      owned: true,
    });
    expect(gist(decision([{}], [lamp('1')], byStatus))).toBe('AlreadyExists');
  });

  test('a successor inherits the record', () => {
    expect(decision([{ ...deleted, ...owns('1') }, {}], [lamp('1')], byStatus).inherited).toEqual({
      id: '1',
      owned: true,
    });
  });
});
