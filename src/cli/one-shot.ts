import { setFlagsFromString } from 'node:v8';

/** Suits V8 to a command that reads a large account once and exits. */
export function tuneForOneShot(): void {
  // With memory to spare, V8 lets the heap grow to four times what is in use before it collects.
  setFlagsFromString('--heap-growing-percent=30');
  // In a run of seconds, compiling inlined code takes longer than that code saves.
  setFlagsFromString('--no-turbo-inlining');
}
