/** Processing time and scheduling. Passed in, so that tests and simulations own both. */
export interface Clock {
  /** Epoch milliseconds. */
  now(): number;
  /** Calls back once `time` has passed, with the latest millisecond that has. Returns a function that cancels. */
  at(time: number, callback: (reached: number) => void): () => void;
  /** Calls back soon, after pending I/O has had its turn. */
  defer(callback: () => void): void;
}

/** `setTimeout` fires at once when given more than 2^31 ms, so long waits are taken in steps. */
const LONGEST_WAIT_MS = 60_000;

export const systemClock: Clock = {
  now: () => Date.now(),
  at(time, callback) {
    // A millisecond has passed only when the clock is beyond it: until then an event can still fall into it.
    const wait = (): NodeJS.Timeout =>
      setTimeout(check, Math.min(Math.max(time + 1 - Date.now(), 0), LONGEST_WAIT_MS));
    const check = (): void => {
      const reached = Date.now() - 1;
      if (reached >= time) callback(reached);
      else timer = wait();
    };
    let timer = wait();
    return () => clearTimeout(timer);
  },
  defer: (callback) => void setImmediate(callback),
};
