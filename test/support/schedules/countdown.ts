/** A mishap that lets `skip` calls pass and then hits `times` of them. */
export class Countdown {
  #mishap;

  constructor(mishap?) {
    this.set(mishap);
  }

  set(mishap?): void {
    this.#mishap = mishap && { times: 1, ...mishap };
  }

  next() {
    const mishap = this.#mishap;
    return mishap && mishap.skip-- <= 0 && mishap.times-- > 0 ? mishap : undefined;
  }
}
