import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  aggregates,
  defineJob,
  JobError,
  sinks,
  watermarks,
  windows,
  type Sink,
  type Source,
} from 'tidemark';

const block = (ms: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** A job that has the trouble `params.trouble` for as long as the file `params.flag` exists. */
export const troubledJob = (name: string) =>
  defineJob(name, (env) => {
    const has = (trouble: string) => env.params.trouble === trouble && existsSync(env.params.flag!);
    const outlast = async (trouble: string) => {
      while (has(trouble)) await sleep(50);
    };

    const ticks: Source<number> = {
      description: { connector: 'custom', target: 'ticks' },
      bounded: false,
      discover: async () => [{ id: '0' }],
      open: () => ({
        read: async () => {
          if (!has('step is slow')) await sleep(100);
          await outlast('source is down');
          return { records: [Date.now()] };
        },
        hasBacklog: () => has('source is down') || has('step is slow'),
        close: () => {},
      }),
    };

    const sink: Sink<unknown> = {
      description: { connector: 'custom' },
      open: () => ({
        write: () => {
          if (has('sink throws')) throw new Error('The warehouse is closed.');
          if (has('job is wrong')) throw new JobError('The table has no column "n".');
          if (has('step is slow')) block(200);
          while (has('step blocks')) block(50);
        },
        flush: () => (has('sink is slow') ? outlast('sink is slow') : undefined),
        prepareCommit: async () => void (await outlast('commit hangs')),
      }),
    };

    const strategy = watermarks.forGenerator(() => ({
      onEvent: (_, timestamp, output) => {
        if (!has('generator is mute')) output.emitWatermark(timestamp - 1);
      },
    }));
    const stream = env.from(ticks, { timestamp: (at) => at, watermarks: strategy }).id('in');
    stream.to(sink).id('out');
    stream
      .windowAll(windows.tumbling('1h'))
      .aggregate({ n: aggregates.count() })
      .id('counts')
      .to(sinks.custom(() => {}));
  });
