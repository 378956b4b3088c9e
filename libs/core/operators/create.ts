import type { NodeSpec } from '../graph/graph.js';
import type { WindowOperatorKind } from '../graph/window-planner.js';
import { slicerOf } from '../graph/window-timing.js';
import type { Part } from '../runtime/host.js';
import type { Task } from '../runtime/task.js';
import { AsyncCalls } from './async-calls.js';
import { GeneralWindow } from './general-window.js';
import type { Head } from './head.js';
import { IntervalJoin } from './interval-join.js';
import { KeyedProcess } from './keyed-process.js';
import type { Outlet } from './outlet.js';
import { rollingReduce } from './rolling-reduce.js';
import { SessionWindow } from './session-window.js';
import { SinkStep } from './sink-step.js';
import { SlicedWindow } from './sliced-window.js';
import { Sort } from './sort.js';
import { FilterStep, FlatMapStep, MapStep, ProcessStep, type ChainedStep } from './stateless.js';
import { Timestamper } from './timestamper.js';
import { WatermarkStep } from './watermark-step.js';

/** Whether a node may have to put work off, which only the first of a task can. */
export function needsOwnTask(spec: NodeSpec): boolean {
  return spec.type === 'process'
    ? spec.keyed
    : ['window', 'reduce', 'intervalJoin', 'sort', 'async'].includes(spec.type);
}

export function createHead(
  spec: NodeSpec,
  outlet: Outlet,
  operator: WindowOperatorKind | undefined,
): Head & Part {
  switch (spec.type) {
    case 'window': {
      const { shape } = spec.assigner;
      if (operator === 'sliced') return new SlicedWindow(outlet, spec, slicerOf(spec)!);
      if (operator === 'session' && shape?.kind === 'session')
        return new SessionWindow(outlet, spec, shape.gapMs);
      return new GeneralWindow(outlet, spec);
    }
    case 'process':
      return new KeyedProcess(outlet, spec);
    case 'reduce':
      return new KeyedProcess(outlet, rollingReduce(spec.reduce));
    case 'intervalJoin':
      return new IntervalJoin(outlet, spec);
    case 'sort':
      return new Sort(outlet);
    case 'async':
      return new AsyncCalls(outlet, spec);
    default:
      throw new Error(`A ${spec.type} step is no head operator.`);
  }
}

export function createStep(spec: NodeSpec, outlet: Outlet, task: Task): ChainedStep {
  const { node, ledger } = outlet;
  switch (spec.type) {
    case 'map':
      return new MapStep(outlet, spec.functions);
    case 'flatMap':
      return new FlatMapStep(outlet, spec.functions);
    case 'filter':
      return new FilterStep(outlet, spec.keep);
    case 'process':
      return new ProcessStep(outlet, spec);
    case 'watermarks': {
      const timestamper = new Timestamper(node, spec.timestamp, task.slot);
      const step = new WatermarkStep(outlet, spec.watermarks, timestamper);
      task.parts.push(timestamper, step);
      return step;
    }
    case 'sink': {
      const rejectLater = (record: unknown, error: unknown): void => {
        ledger.fail(error, record, { value: record });
        // It was counted as written when the sink took it.
        ledger.account.in--;
        ledger.account.passed--;
        task.slot.changed();
      };
      return new SinkStep(outlet, task.addSink(node, 'commit', spec.sink, rejectLater));
    }
    default:
      throw new Error(`A ${spec.type} step cannot be chained.`);
  }
}
