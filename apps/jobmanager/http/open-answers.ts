import type { FastifyReply } from 'fastify';
import { Problem } from './problem.js';

/** A client that takes nothing for this long is cut off. */
const STALL_MS = 120_000;

/** Bounds how many answers of one kind are under way, as each holds memory until its client has taken it. */
export class OpenAnswers {
  private count = 0;

  constructor(
    private readonly limit: number,
    private readonly what: string,
  ) {}

  /** Counts a reply until it ends. The signal is aborted then. */
  admit({ raw }: FastifyReply): AbortSignal {
    if (raw.destroyed) return AbortSignal.abort();
    if (this.count >= this.limit)
      throw new Problem(
        429,
        'overloaded',
        `This job manager serves at most ${this.limit} ${this.what} at once.`,
      );
    this.count++;
    const ended = new AbortController();
    raw.setTimeout(STALL_MS, () => raw.destroy());
    raw.once('close', () => {
      this.count--;
      ended.abort();
    });
    return ended.signal;
  }
}
