import type { Account, NodeStatus, PartitionStatus, SlotStatus } from '#core/runtime/status.js';
import { PaceMeter } from './pace-meter.js';
import type { Flow, NodeReport, PartitionReport } from './slot-report.js';
import { NO_FLOW } from './slot-report.js';

/** Rates and shares are taken over this long: enough to even out batches, and short enough to follow a change. */
const RATE_SPAN_MS = 3500;
/** "The latest input" is that of the node's last minute of work, or less if that has this many records. */
const RECENT_SPAN_MS = 60_000;
const RECENT_RECORDS = 5000;

interface Reading {
  readonly at: number;
  readonly account: Flow;
  readonly busyMs: number;
  readonly backpressuredMs: number;
}

export interface SlotMeasure {
  readonly nodes: readonly NodeReport[];
  /** Since the status before this one. */
  readonly elapsedMs: number;
  readonly added: ReadonlyMap<string, Flow>;
}

/** Turns one slot's running totals into rates. It uses only differences of that slot's own clock. */
export class SlotMeter {
  readonly #nodes = new Map<string, NodeMeter>();
  #lastAt: number | undefined;
  #upMs = 0;

  /** The totals of a `restored` slot do not start at zero, so its first status only sets the base. */
  constructor(private readonly restored: boolean) {}

  measure(status: SlotStatus): SlotMeasure {
    const elapsedMs = Math.max(0, status.at - (this.#lastAt ?? status.at));
    this.#lastAt = status.at;
    this.#upMs += elapsedMs;
    const added = new Map<string, Flow>();
    const nodes = status.nodes.map((node) => {
      const meter =
        this.#nodes.get(node.node) ?? new NodeMeter(this.restored ? { ...node.account } : NO_FLOW);
      this.#nodes.set(node.node, meter);
      added.set(node.node, difference(node.account, meter.total));
      return meter.measure(node, status.at, this.#upMs);
    });
    return { nodes, elapsedMs, added };
  }
}

class NodeMeter {
  readonly #readings: Reading[] = [];
  /** The totals before each of the latest changes of input. */
  readonly #changes: { readonly at: number; readonly before: Flow }[] = [];
  readonly #partitions = new Map<string, PaceMeter>();
  readonly #pace = new PaceMeter();

  total: Flow;

  constructor(private readonly start: Flow) {
    this.total = start;
  }

  measure(status: NodeStatus, at: number, upMs: number): NodeReport {
    const { partitions, samples, disorder, ...kept } = status;
    const base = this.#rateBase({ at, ...status, account: { ...status.account } });
    const spanMs = at - base.at;
    const perMs = (amount: number): number => (spanMs > 0 ? Math.max(0, amount) / spanMs : 0);
    const perSecond = (amount: number): number => Math.round(perMs(amount) * 100_000) / 100;
    const share = (ms: number): number => Math.min(1, Math.round(perMs(ms) * 100) / 100);
    const flow = difference(status.account, base.account);
    const recent = this.#recent(status.account, at);
    this.total = { ...status.account };
    return {
      ...kept,
      ...this.#pace.measure(
        { records: status.account.in, watermark: status.watermark, isExpected: false },
        at,
      ),
      partitions: partitions?.map((partition) => this.#partition(partition, at)),
      rates: {
        in: perSecond(flow.in),
        out: perSecond(flow.out),
        late: perSecond(flow.late),
        rejected: perSecond(flow.rejected),
      },
      busy: share(status.busyMs - base.busyMs),
      backpressure: share(status.backpressuredMs - base.backpressuredMs),
      recent,
      upMs,
      inAttempt: status.account.in - this.start.in,
    };
  }

  #rateBase({ at, account, busyMs, backpressuredMs }: Reading): Reading {
    const readings = this.#readings;
    // The clock was set back.
    if (at < (readings.at(-1)?.at ?? at)) readings.length = 0;
    readings.push({ at, account, busyMs, backpressuredMs });
    while (readings.length > 2 && at - readings[0]!.at > RATE_SPAN_MS) readings.shift();
    return readings[0]!;
  }

  #recent(account: Account, at: number): Flow {
    const changes = this.#changes;
    if (account.in !== this.total.in) {
      changes.push({ at, before: this.total });
      while (
        changes.length > 1 &&
        (Math.abs(at - changes[0]!.at) > RECENT_SPAN_MS ||
          account.in - changes[1]!.before.in >= RECENT_RECORDS)
      )
        changes.shift();
    }
    return difference(account, changes[0]?.before ?? account);
  }

  #partition({ lastRecordAt, ...status }: PartitionStatus, at: number): PartitionReport {
    const meter = this.#partitions.get(status.id) ?? new PaceMeter();
    this.#partitions.set(status.id, meter);
    const isExpected = status.backlog && status.state === 'active';
    return { ...status, ...meter.measure({ ...status, isExpected, lastRecordAt }, at) };
  }
}

function difference(now: Flow, before: Flow): Flow {
  return {
    in: now.in - before.in,
    out: now.out - before.out,
    late: now.late - before.late,
    rejected: now.rejected - before.rejected,
  };
}
