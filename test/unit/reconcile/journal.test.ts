import { beforeEach, expect, test, vi } from 'vitest';
import { Journal, NEVER } from '../../../src/reconcile/journal.ts';
import { LAG_MS, useFakeTime } from './lamp.ts';

let journal: Journal;
let showsAt: number;

beforeEach(() => {
  useFakeTime();
  journal = new Journal(LAG_MS);
  showsAt = performance.now() + LAG_MS;
});

test('an answered write makes reads of its subjects doubtful for the lag, and no others', () => {
  journal.noteAnswered(['a', 'hall'], { leavesObject: false });
  expect([journal.showsAllFrom(['b', 'hall']), journal.showsAllFrom(['b', 'cellar'])]).toEqual([showsAt, NEVER]);
});

test('absence is doubted only for the resource that a write left with an object, until it removes that', () => {
  journal.noteAnswered(['a', 'hall'], { leavesObject: true });
  expect([journal.absenceCountsFrom(['a', 'hall']), journal.absenceCountsFrom(['b', 'hall'])]).toEqual([
    showsAt,
    NEVER,
  ]);
  journal.noteAnswered(['a', 'hall'], { leavesObject: false });
  expect(journal.absenceCountsFrom(['a', 'hall'])).toBe(NEVER);
});

test('after a write with no answer, absence is doubted for whoever shares a subject', () => {
  journal.noteUnanswered(['a', 'hall']);
  expect([journal.absenceCountsFrom(['b', 'hall']), journal.absenceCountsFrom(['b'])]).toEqual([showsAt, NEVER]);
});

test('start-up counts as a write to everything', () => {
  journal.noteStart(performance.now());
  expect(journal.absenceCountsFrom(['a'])).toBe(showsAt);
});

test('copies go stale once an unanswered write shows, though an earlier subject was written again', () => {
  journal.noteUnanswered(['a']);
  journal.noteUnanswered(['b']);
  vi.advanceTimersByTime(LAG_MS - 1);
  journal.noteUnanswered(['a']);
  expect(journal.unansweredShownAt).toBe(NEVER);
  vi.advanceTimersByTime(1);
  expect([journal.unansweredShownAt, journal.showsAllFrom(['a'])]).toEqual([showsAt, showsAt + LAG_MS - 1]);
});

test('an answered write makes no copy stale, and is forgotten after the lag', () => {
  journal.noteAnswered(['a'], { leavesObject: true });
  vi.advanceTimersByTime(LAG_MS);
  expect([journal.unansweredShownAt, journal.showsAllFrom(['a'])]).toEqual([NEVER, NEVER]);
});

test('a step of the wall clock settles nothing', () => {
  journal.noteUnanswered(['a']);
  vi.setSystemTime(Date.now() + 600_000);
  expect([journal.unansweredShownAt, journal.absenceCountsFrom(['a'])]).toEqual([NEVER, showsAt]);
});
