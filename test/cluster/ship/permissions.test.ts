import { describe } from 'vitest';
import { permissionsSuite } from './permissions-suite.ts';

describe('the operator as the chart runs it, for every namespace', () => {
  permissionsSuite({});
});
