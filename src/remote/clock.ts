/** Milliseconds on a clock that never steps. For intervals, backoff and leases; `Date.now()` is for stored times. */
export const monotonic = (): number => performance.now();
