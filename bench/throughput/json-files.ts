import { closeSync, fsyncSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { eventAt, keysOf, type Trial } from './workloads.js';

/** One file for each subtask, with event `i` in file `i % parallelism`, as the peers write them. */
export function writeJsonFiles(folder: string, { workload, events, parallelism }: Trial): void {
  const keys = keysOf(workload);
  for (let part = 0; part < parallelism; part++) {
    const file = openSync(join(folder, `${part}.jsonl`), 'w');
    let text = '';
    for (let index = part; index < events; index += parallelism) {
      const { key, time, value } = eventAt(index, keys);
      text += `{"key":"${key}","time":${time},"value":${value}}\n`;
      if (text.length < 2 ** 20) continue;
      writeSync(file, text);
      text = '';
    }
    writeSync(file, text);
    fsyncSync(file);
    closeSync(file);
  }
}
