import type { JobPlan } from '#core/graph/plan.js';
import type { SlotStatus, WatermarkValue } from '#core/runtime/status.js';
import { addHistory } from './history.js';
import type { Sql } from '../database/postgres.js';
import type { NodeDisorder, SlotAddress } from './reports.js';
import { HEARTBEAT_MS, writeReport } from './reports.js';
import type { SampleBatch } from './samples.js';
import { addSamples } from './samples.js';
import { SlotMeter } from './slot-meter.js';
import type { NodeReport } from './slot-report.js';
import { jobFlow, jobProgress, NO_FLOW, sumFlows } from './slot-report.js';

const MAX_WAITING_SAMPLES = 64;

/** What one slot has yet to write. A newer status replaces an older one, so it stays small during an outage. */
export class SlotOutbox {
  readonly #meter: SlotMeter;
  readonly #windows: ReadonlySet<string>;
  readonly #batches = new Map<string, SampleBatch>();
  readonly #watermarks = new Map<string, WatermarkValue>();
  #report: { nodes: readonly NodeReport[]; disorder: readonly NodeDisorder[] } | undefined;
  #added = NO_FLOW;
  #elapsedMs = 0;
  #fingerprint = '';

  constructor(
    private readonly address: SlotAddress,
    private readonly plan: JobPlan,
    restored: boolean,
  ) {
    this.#meter = new SlotMeter(restored);
    this.#windows = new Set(
      plan.nodes.filter((node) => node.window?.time === 'event').map((node) => node.id),
    );
  }

  get isDue(): boolean {
    return this.#report !== undefined;
  }

  take(status: SlotStatus): void {
    const { nodes, elapsedMs, added } = this.#meter.measure(status);
    this.#added = sumFlows([this.#added, jobFlow(this.plan, (node) => added.get(node) ?? NO_FLOW)]);
    this.#elapsedMs += elapsedMs;
    this.#takeSamples(status);

    const fingerprint = fingerprintOf(nodes);
    const isNews = fingerprint !== this.#fingerprint || this.#batches.size > 0;
    if (!isNews && !this.isDue && this.#elapsedMs < HEARTBEAT_MS) return;
    this.#fingerprint = fingerprint;
    const disorder = status.nodes.flatMap(({ node, disorder }) => (disorder ? [{ node, disorder }] : []));
    this.#report = { nodes, disorder };
  }

  /** After a failure the report is due again. History and samples are not repeated, as they may have been added. */
  async write(sql: Sql): Promise<void> {
    const report = this.#report;
    if (!report) return;
    await writeReport(sql, this.address, report.nodes, report.disorder);
    if (this.#report === report) this.#report = undefined;

    const [added, elapsedMs, batches] = [this.#added, this.#elapsedMs, [...this.#batches]];
    this.#added = NO_FLOW;
    this.#elapsedMs = 0;
    this.#batches.clear();
    await addHistory(sql, this.address, added, elapsedMs, jobProgress(this.plan, report.nodes));
    for (const [node, batch] of batches) await addSamples(sql, this.address.jobId, node, batch);
  }

  #takeSamples({ at, nodes }: SlotStatus): void {
    for (const { node, watermark, samples = [] } of nodes) {
      const hasMoved = watermark !== (this.#watermarks.get(node) ?? 'min');
      if (!this.#windows.has(node) || (!hasMoved && samples.length === 0)) continue;
      this.#watermarks.set(node, watermark);
      const waiting = this.#batches.get(node)?.samples ?? [];
      this.#batches.set(node, {
        at,
        watermark,
        samples: [...waiting, ...samples].slice(-MAX_WAITING_SAMPLES),
      });
    }
  }
}

/** Everything in a report but what grows by itself while nothing happens. */
function fingerprintOf(nodes: readonly NodeReport[]): string {
  return JSON.stringify(
    nodes.map(({ upMs, busyMs, backpressuredMs, ages, partitions, ...node }) => [
      node,
      partitions?.map(({ ages, ...partition }) => [partition, ages.stalledMs > 0]),
    ]),
  );
}
