import { afterAll, vi } from 'vitest';

// Files share a process, so that modules are loaded and compiled once. None may leave its fakes to the next.
afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
});
