const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

export const DURATION_PATTERN = /^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$/;

/** A Go-style duration, such as `1h30m`, in milliseconds. */
export function milliseconds(duration: string): number {
  let total = 0;
  for (const [, amount, unit = ''] of duration.matchAll(/([\d.]+)(ms|s|m|h)/g)) {
    total += Number(amount) * (UNIT_MS[unit] ?? 0);
  }
  return total;
}

/** Node fires a longer timer at once. Whoever is woken early by this cap sets the timer again. */
export const timerDelay = (ms: number): number => Math.min(Math.max(ms, 0), 2 ** 31 - 1);
