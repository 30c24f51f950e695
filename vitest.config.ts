import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { findSource } from './test/control-plane/programs.ts';
import { LongestFirst } from './test/support/sequencer.ts';

const project = (name: string, settings: object) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    setupFiles: ['test/support/seed.ts', 'test/support/reset.ts'],
    isolate: false,
    maxWorkers: availableParallelism(),
    ...settings,
  },
});

const withoutCluster = (exclude: string[] = []) => [
  project('unit', { exclude, testTimeout: 60_000, hookTimeout: 60_000, expect: { poll: { timeout: 20_000 } } }),
  project('model', { exclude, testTimeout: 300_000 }),
];

/** What `test:fast` leaves out: stories that are played again for every write, and tests that build the bundle or run whole commands. */
const SLOW = [
  '**/lifecycle.test.ts',
  'test/unit/cli/commands.test.ts',
  'test/unit/cli/other-systems.test.ts',
  'test/unit/ship/bill-of-materials.test.ts',
];

const cluster = project('cluster', {
  globalSetup: 'test/cluster/support/global-setup.ts',
  testTimeout: 180_000,
  hookTimeout: 180_000,
  expect: { poll: { timeout: 60_000, interval: 150 } },
  // These tests mostly wait, for a Lease, a resync or a retry.
  maxWorkers: 6,
  maxConcurrency: 8,
  sequence: { groupOrder: 1 },
});

export default defineConfig(({ mode }) => {
  const sequence = { sequencer: LongestFirst };
  if (mode === 'fast') return { test: { sequence, projects: withoutCluster(SLOW) } };

  // In CI the project stays in, so that its setup fails.
  const runsCluster = process.env.CI === 'true' || findSource() !== undefined;
  return {
    test: {
      sequence,
      globalSetup: runsCluster ? [] : ['test/control-plane/left-out.ts'],
      projects: [...withoutCluster(), ...(runsCluster ? [cluster] : [])],
    },
  };
});
