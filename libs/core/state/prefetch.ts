/*
 * With much state, each step from a key to its accumulator misses the processor's cache, and waits for the step
 * before. A loop that only reads, and whose rounds do not depend on each other, has a dozen such reads under way at
 * once. So before a batch of keys is worked on, each step is read for all of them in a loop of its own.
 */

/** Fewer keys than this are in the cache anyway. */
export const MIN_KEYS_TO_PREFETCH = 2048;
/** What this many keys need fits in the cache until it is used. */
export const PREFETCH_KEYS = 256;

const kept = new Float64Array(1);

/** Takes the sum of what such a loop read, without which the compiler would remove the loop. */
export function keep(sum: number): void {
  kept[0] = sum;
}
