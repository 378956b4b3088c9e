import type { PlanNode } from '#core/graph/plan.js';
import { fromWatermarkValue } from '#core/runtime/status.js';
import type { Pace } from '#storage/insight/slot-report.js';
import type { JobFigures } from '../job-figures.js';
import { watermarkMakers } from '../upstream.js';
import { sourceName } from './wording.js';

/** A place where a watermark is made: a source's partition, or a subtask of a step that assigns watermarks. */
export interface Origin extends Pace {
  readonly maker: PlanNode;
  /** As it stands in a sentence. */
  readonly name: string;
  readonly watermark: number;
  readonly state: 'active' | 'idle' | 'paused';
  readonly hasBacklog: boolean;
  readonly hasHadEvents: boolean;
}

/** Those that have finished are left out, as they hold nothing back. */
export function originsOf(figures: JobFigures, node: PlanNode): Origin[] {
  return watermarkMakers(figures.plan, node)
    .flatMap((maker) => (maker.type === 'source' ? partitionsOf(figures, maker) : subtasksOf(figures, maker)))
    .filter((origin) => origin.watermark !== Infinity);
}

function partitionsOf(figures: JobFigures, maker: PlanNode): Origin[] {
  const partitions = figures.subtasks(maker.id).flatMap((subtask) => subtask.partitions ?? []);
  return partitions.flatMap(({ id, watermark, state, backlog, records, ages, usualPauseMs }) => {
    if (state === 'finished') return [];
    return {
      ...{ maker, state, ages, usualPauseMs },
      name: partitions.length > 1 ? `partition ${id} of ${sourceName(maker)}` : sourceName(maker),
      watermark: fromWatermarkValue(watermark),
      hasBacklog: backlog,
      hasHadEvents: records > 0 || watermark !== 'min',
    };
  });
}

function subtasksOf(figures: JobFigures, maker: PlanNode): Origin[] {
  const subtasks = figures.subtasks(maker.id);
  return subtasks.map(({ subtask, watermark, idle, account, ages, usualPauseMs, backpressure }) => ({
    ...{ maker, ages, usualPauseMs },
    name: subtasks.length > 1 ? `subtask ${subtask} of "${maker.id}"` : `"${maker.id}"`,
    watermark: fromWatermarkValue(watermark),
    state: idle ? 'idle' : 'active',
    hasBacklog: backpressure > 0.5,
    hasHadEvents: account.in > 0,
  }));
}
