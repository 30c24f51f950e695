const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

export const DURATION_PATTERN = /^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$/;

const LONGEST_TEXT = 24;
/** About 292 years: the most that Go, and so the API server, can count. */
const LONGEST_MS = 2 ** 63 / 1e6;

/** A Go-style duration, such as `1h30m`, in milliseconds. NaN for any other text, so that it meets no bound. */
export function milliseconds(duration: string): number {
  if (duration.length > LONGEST_TEXT || !DURATION_PATTERN.test(duration)) return Number.NaN;
  // Summed in whole microseconds, since 1.001 * 1000 is less than 1001.
  let microseconds = 0;
  for (const [, amount, unit = ''] of duration.matchAll(/([\d.]+)(ms|s|m|h)/g)) {
    microseconds += Math.round(Number(amount) * 1000) * (UNIT_MS[unit] ?? 0);
  }
  const total = microseconds / 1000;
  return total > LONGEST_MS ? Number.NaN : total;
}

/** Node fires a longer timer at once. Whoever is woken early by this cap sets the timer again. */
export const timerDelay = (ms: number): number => Math.min(Math.max(ms, 0), 2 ** 31 - 1);
