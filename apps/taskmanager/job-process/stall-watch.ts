import { formatDuration } from '#core/time/duration.js';
import type { JobPlan } from '#core/graph/plan.js';
import type { AttemptFailure } from '#messaging/protocol.js';
import { passingFailure } from '../attempts/failure.js';

/** The first two cells are the engine's: see `SlotPorts.pulse`. */
const RECORD_CELL = 0;
const NODE_CELL = 1;
/** Changes about once a second, for as long as the thread's event loop turns. */
export const TURN_CELL = 2;

/** Outside its steps a thread may only be waiting for its next turn, or loading the job. */
const LEAST_TIMEOUT_OUTSIDE_STEPS_MS = 15_000;

/** Watches from outside whether a slot's thread is stuck in a job's code. */
export class StallWatch {
  /** It is written for each record, so it is padded to share no cache line with another thread's. */
  readonly pulse = new Int32Array(new SharedArrayBuffer(256));
  private seen = '';
  private stillMs = 0;

  constructor(private readonly plan: JobPlan) {
    this.pulse[NODE_CELL] = -1;
  }

  /** Time is counted in calls and not read from a clock, so that a pause of the whole process is no stall. */
  check(intervalMs: number): AttemptFailure | undefined {
    const cells = [RECORD_CELL, NODE_CELL, TURN_CELL].map((cell) => Atomics.load(this.pulse, cell));
    this.stillMs = cells.join() === this.seen ? this.stillMs + intervalMs : 0;
    this.seen = cells.join();

    const node = this.plan.nodes[cells[NODE_CELL]!]?.id;
    const timeoutMs = Math.max(this.plan.settings.stallTimeoutMs, node ? 0 : LEAST_TIMEOUT_OUTSIDE_STEPS_MS);
    if (this.stillMs < timeoutMs) return undefined;
    const culprit = node ? `Step "${node}", or one chained to it,` : "The job's code, outside its steps,";
    return passingFailure(
      'stall',
      `${culprit} has not returned for ${formatDuration(timeoutMs)}, and was stopped. Look for an endless loop, ` +
        "or raise the job's stallTimeout.",
      node,
    );
  }
}
