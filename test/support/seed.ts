import fc from 'fast-check';

const { MODEL_SEED = '1' } = process.env;

// One seed for every property test, so that a run fails only for what was changed.
fc.configureGlobal(MODEL_SEED === 'random' ? {} : { seed: Number(MODEL_SEED) });

/** The Lehmer generator. */
export function seeded(seed: number): () => number {
  const modulus = 2 ** 31 - 1;
  let state = seed;
  return () => {
    state = (state * 48_271) % modulus;
    return state / modulus;
  };
}

/** In place of `Math.random`, so that the jitter of retries follows the seed too. */
export const jitter = () => (MODEL_SEED === 'random' ? Math.random : seeded(Number(MODEL_SEED)));

/** For the property tests of parsers. `PARSER_RUNS` turns them into a fuzzing run. */
export const parserRuns = { numRuns: Number(process.env.PARSER_RUNS ?? 500) };

/** Text made of the pieces that mean something to a parser, and now and then of any other character. */
export const textOf = (pieces: string[], maxLength = 12) =>
  fc.string({
    unit: fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 15 }, fc.string({ unit: 'binary', maxLength: 1 })),
    maxLength,
    size: 'max',
  });
