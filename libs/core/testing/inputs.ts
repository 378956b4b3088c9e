import type { SourceBatch } from '../connector/source.js';
import { toMillis, type Duration } from '../time/duration.js';
import { toEpochMillis, type Timestamp } from '../time/timestamps.js';
import type { ManualPartition } from './manual-source.js';
import type { Rig } from './rig.js';

export interface InputTarget {
  /** The source's id. It can be left out when the job has one source. */
  readonly source?: string;
  /** By default 0. */
  readonly partition?: number;
}

/** What a test can feed to a job. Each call resolves when the job has done all that it causes. */
export interface Inputs {
  /** The source's own assigner and strategy apply. `timestamp` stands in for the one that the real source would give. */
  send(record: unknown, options?: InputTarget & { readonly timestamp?: Timestamp }): Promise<void>;
  /** `Infinity` is the final watermark. */
  sendWatermark(watermark: Timestamp, target?: InputTarget): Promise<void>;
  markIdle(target?: InputTarget): Promise<void>;
  markActive(target?: InputTarget): Promise<void>;
  /** The clock jumps, and then everything that is due fires. */
  advanceClock(by: Duration): Promise<void>;
  /** Ends one partition, or with no target, all input. */
  end(target?: InputTarget): Promise<void>;
}

/** Each input becomes a step, which acts on a rig. `take` decides when. */
export function inputsOf(take: (step: (rig: Rig) => void) => Promise<void>): Inputs {
  const append = (target: InputTarget | undefined, batch: SourceBatch<unknown> | null): Promise<void> =>
    take((rig) => partitionOf(rig, target).append(batch));
  return {
    send: (record, { timestamp, ...target } = {}) =>
      append(target, {
        records: [record],
        timestamps: timestamp === undefined ? undefined : [toEpochMillis(timestamp)],
      }),
    sendWatermark: (watermark, target) =>
      append(target, {
        records: [],
        watermark: watermark === Infinity ? watermark : toEpochMillis(watermark),
      }),
    markIdle: (target) => append(target, { records: [], idle: true }),
    markActive: (target) => append(target, { records: [], idle: false }),
    advanceClock: (by) =>
      take(({ clock }) => clock.advanceTo(clock.now() + toMillis(by, 'The step of the clock'))),
    end: (target) =>
      target
        ? append(target, null)
        : take((rig) => [...rig.inputs.values()].flat().forEach((partition) => partition.append(null))),
  };
}

function partitionOf(rig: Rig, { source, partition = 0 }: InputTarget = {}): ManualPartition {
  const ids = rig.slots.graph.plan.nodes.filter(({ type }) => type === 'source').map(({ id }) => id);
  const id = source ?? (ids.length === 1 ? ids[0] : undefined);
  if (id === undefined || !ids.includes(id))
    throw new Error(`Say which source is meant, by { source }. The job has: ${ids.join(', ')}.`);
  const found = rig.inputs.get(id)![partition];
  if (!found)
    throw new Error(
      `The source "${id}" has no partition ${partition}. Give it more with the option { partitions: { '${id}': ${partition + 1} } }.`,
    );
  return found;
}
