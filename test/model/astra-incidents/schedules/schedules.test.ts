import { expect, test } from 'vitest';
import { checkSchedules } from '../../../support/schedules/check.ts';
import { model } from './model.ts';

test('pauses hold, and removing undeclared bindings is safe and within its limit', { timeout: 0 }, async () => {
  await expect(checkSchedules(model, 40)).resolves.toBeUndefined();
});
