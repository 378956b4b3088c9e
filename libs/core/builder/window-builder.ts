import type { Column } from '../aggregates/accumulators.js';
import { isAggregate } from '../aggregates/aggregate.js';
import type { WithLate } from '../api/streams.js';
import type { CoGroupedWindow, JoinedWindow, WindowedStream, WindowSettings } from '../api/windowed.js';
import { JobError } from '../errors.js';
import type { WindowSpec } from '../graph/graph.js';
import type { JobSettings } from '../graph/plan.js';
import { oneOf } from '../graph/settings.js';
import { reducer, type TimeDomain } from '../state/descriptors.js';
import { toMillis } from '../time/duration.js';
import { earlyOnTheClock, triggers } from '../windows/triggers.js';
import type { Evictor, Trigger, WindowAssigner } from '../windows/window.js';
import { requireFunction } from './graph-builder.js';

type Results = WithLate<never, never>;
type Process = NonNullable<WindowSpec['process']>;

interface Chosen {
  trigger?: Trigger<unknown>;
  early?: Trigger<unknown>;
  evictor?: Evictor<unknown>;
  allowedLatenessMs: number;
  discardLate: boolean;
}

/** The fields of a window's row, beside its aggregates. */
export const ROW_FIELDS = ['key', 'windowStart', 'windowEnd', 'timing', 'replaces'];

/** Implements the interfaces of a windowed stream. Settings gather here until a function adds the node. */
export class WindowBuilder {
  private readonly time: TimeDomain | undefined;
  private readonly chosen: Chosen = { allowedLatenessMs: 0, discardLate: false };

  constructor(
    private readonly assigner: WindowAssigner<unknown>,
    job: JobSettings,
    private readonly addNode: (spec: Omit<WindowSpec, 'keyed' | 'twoInputs'>) => Results,
  ) {
    if (typeof assigner?.assignWindows !== 'function')
      throw new JobError("A window needs an assigner, such as windows.tumbling('10s').");
    const time = assigner.time ?? (job.time === 'processing' ? 'processing' : 'event');
    this.time =
      assigner.shape?.kind === 'global'
        ? undefined
        : oneOf(time, "The window's time", ['event', 'processing']);
  }

  windowed<K, Timed extends boolean>(): WindowedStream<unknown, K, Timed> {
    return this.withSettings({
      aggregate: (given: object, process?: Process) =>
        isAggregate(given)
          ? this.add({ columns: [{ name: 'result', aggregate: given }], process })
          : this.add({ columns: columnsOf(given), named: true, process }),
      reduce: (reduce: (a: unknown, b: unknown) => unknown, process?: Process) =>
        this.add({
          columns: [{ name: 'reduced', aggregate: reducer(requireFunction(reduce, 'reduce')) }],
          ordered: true,
          process,
        }),
      process: (process: Process) => this.add({ process: requireFunction(process, 'process') }),
      apply: (apply: Parameters<WindowedStream<unknown, unknown>['apply']>[0]) => {
        requireFunction(apply, 'apply');
        return this.add({
          process: (key, { window }, elements, out) => apply(key, window, elements as unknown[], out),
        });
      },
    }) as WindowedStream<unknown, K, Timed>;
  }

  coGrouped(): CoGroupedWindow<unknown, unknown, unknown> {
    return this.withSettings<Pick<CoGroupedWindow<unknown, unknown, unknown>, 'apply'>>({
      apply: (coGroup) => {
        requireFunction(coGroup, 'apply');
        const process: Process = (key, { window }, elements, out) => {
          const sides: [unknown[], unknown[]] = [[], []];
          for (const [input, value] of elements as [0 | 1, unknown][]) sides[input].push(value);
          coGroup(...sides, { key, window }, out);
        };
        return this.add({ process });
      },
    });
  }

  joined(): JoinedWindow<unknown, unknown> {
    return this.withSettings<Pick<JoinedWindow<unknown, unknown>, 'apply'>>({
      apply: (join) => {
        requireFunction(join, 'apply');
        return this.coGrouped().apply((lefts, rights, { window }, out) => {
          for (const left of lefts) for (const right of rights) out.collect(join(left, right, window));
        });
      },
    });
  }

  private withSettings<Functions extends object>(functions: Functions): Functions & WindowSettings<unknown> {
    const set = (change: Partial<Chosen>): never => {
      Object.assign(this.chosen, change);
      return stream as never;
    };
    const settings: WindowSettings<unknown> = {
      trigger: (trigger) => set({ trigger }),
      evictor: (evictor) => set({ evictor }),
      allowedLateness: (lateness) => set({ allowedLatenessMs: toMillis(lateness, 'The allowed lateness') }),
      earlyResults: (every, options) =>
        set({ early: this.earlyTrigger(toMillis(every, 'The interval of early results', 1), options?.time) }),
      discardLate: () => set({ discardLate: true }),
    };
    const stream = { ...settings, ...functions };
    return stream;
  }

  private earlyTrigger(intervalMs: number, time = this.time): Trigger<unknown> {
    if (this.time === undefined)
      throw new JobError('Global and count windows have no end to be early for. Use a continuous trigger.');
    if (this.time === 'processing') return triggers.continuousProcessingTime(intervalMs);
    return time === 'processing' ? earlyOnTheClock(intervalMs) : triggers.continuousEventTime(intervalMs);
  }

  private add({ columns, named = false, ordered = false, process }: Partial<WindowSpec>): Results {
    const { assigner, time } = this;
    const { trigger, early, evictor, allowedLatenessMs, discardLate } = this.chosen;
    if (trigger && early)
      throw new JobError(
        'A window has one trigger, and earlyResults sets it. Use either earlyResults or trigger.',
      );
    return this.addNode({
      type: 'window',
      assigner,
      time,
      allowedLatenessMs,
      discardLate,
      columns,
      named,
      ordered,
      trigger: trigger ?? early ?? assigner.defaultTrigger,
      evictor: evictor ?? assigner.defaultEvictor,
      process: process && requireFunction(process, 'process'),
    });
  }
}

function columnsOf(aggregates: object): Column[] {
  return Object.entries(aggregates).map(([name, aggregate]: [string, unknown]) => {
    if (ROW_FIELDS.includes(name) || name.startsWith('$')) {
      throw new JobError(
        `An aggregate cannot be called "${name}". Choose a name other than ${ROW_FIELDS.join(', ')}, that does not start with "$".`,
      );
    }
    if (!isAggregate(aggregate)) {
      throw new JobError(
        `"${name}" is no aggregate. Use one such as aggregates.count(), or an object with createAccumulator, add and getResult.`,
      );
    }
    return { name, aggregate };
  });
}
