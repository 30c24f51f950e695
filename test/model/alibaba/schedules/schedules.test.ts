import { expect, test } from 'vitest';
import { checkSchedules } from '../../../support/schedules/check.ts';
import { model } from './model.ts';

test('every schedule is safe at each write, and converges once faults stop', { timeout: 0 }, async () => {
  await expect(checkSchedules(model, 100)).resolves.toBeUndefined();
});
