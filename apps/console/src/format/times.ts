export type Zone = 'utc' | 'local';

/** Epoch milliseconds or ISO 8601 text. */
export type Instant = number | string;

const FURTHEST_MS = 8.6e15;

export function toMs(instant: Instant): number {
  return typeof instant === 'number' ? instant : Date.parse(instant);
}

/** Writes times in one zone, always on the 24-hour clock and with the year first. */
export class Times {
  constructor(readonly zone: Zone) {}

  /** `12:00:07`, or `12:00:07.250` when `precise`. */
  clock(instant: Instant, precise = false): string {
    return this.parts(instant).clock.slice(0, precise ? 12 : 8);
  }

  date(instant: Instant): string {
    return this.parts(instant).date;
  }

  full(instant: Instant, precise = false): string {
    return `${this.date(instant)} ${this.clock(instant, precise)}`;
  }

  /** Leaves out the date when it is today's. */
  brief(instant: Instant, precise = false): string {
    const today = this.date(instant) === this.date(Date.now());
    return today ? this.clock(instant, precise) : this.full(instant, precise);
  }

  /** `12:00:00 to 12:00:10`, with the date and the milliseconds only where they are needed. */
  range(start: Instant, end: Instant): string {
    const precise = toMs(start) % 1000 !== 0 || toMs(end) % 1000 !== 0;
    const sameDay = this.date(start) === this.date(end);
    return `${this.brief(start, precise)} to ${sameDay ? this.clock(end, precise) : this.full(end, precise)}`;
  }

  /** The label of a tick on an axis whose ticks are `stepMs` apart. */
  tick(ms: number, stepMs: number): string {
    if (stepMs >= 86_400_000) return this.date(ms);
    if (stepMs >= 3 * 3_600_000) return this.full(ms).slice(5, -3);
    return this.clock(ms, true).slice(0, stepMs >= 60_000 ? 5 : stepMs >= 1000 ? 8 : 12);
  }

  private parts(instant: Instant): { date: string; clock: string } {
    const ms = Math.max(-FURTHEST_MS, Math.min(FURTHEST_MS, toMs(instant)));
    if (Number.isNaN(ms)) return { date: String(instant), clock: '' };
    const offsetMs = this.zone === 'local' ? new Date(ms).getTimezoneOffset() * 60_000 : 0;
    const [date = '', clock = ''] = new Date(ms - offsetMs).toISOString().split('T');
    return { date, clock };
  }
}
