/*
 * Shows that time grows in step with a file and that memory does not, and how fast files are read.
 *   node dist/bench/file-scale.js [EVENTS of the smaller file]
 * Each measurement is a JSON job (count and sum by 10,000 keys, in windows of 10 s) in a process of its own.
 */
import { execFileSync } from 'node:child_process';
import { createReadStream, createWriteStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { createGzip } from 'node:zlib';
import { readRecords } from '#connectors/formats/read-records.js';
import { buildGraph } from '#core/api/job.js';
import type { Sink } from '#core/connector/sink.js';
import { LocalRun } from '#core/runtime/local-run.js';
import { defineJsonJob } from '#jobfile/json/define-json-job.js';

const FILES = ['events.jsonl', 'events.csv', 'events.jsonl.gz'];
const chunksOf = (path: string): AsyncIterable<Buffer> =>
  createReadStream(path, { highWaterMark: 256 * 1024 });

/** Each gives how many events it saw. */
const WORK: Record<string, (path: string) => Promise<number>> = {
  async job(path) {
    const nodes = [
      { id: 'in', type: 'source', connector: 'file', path, timestamp: { field: 'time' } },
      {
        id: 'sums',
        type: 'window',
        input: 'in',
        keyBy: 'key',
        window: { type: 'tumbling', size: '10s' },
        aggregates: { count: { fn: 'count' }, sum: { fn: 'sum', field: 'value' } },
      },
      { id: 'out', type: 'sink', input: 'sums', connector: 'stdout' },
    ];
    const job = defineJsonJob({ name: 'file-scale', nodes });
    const nowhere: Sink<unknown> = {
      description: { connector: 'none' },
      open: () => ({ write: () => undefined }),
    };
    let events = 0;
    await new LocalRun(() => buildGraph(job), {
      lateEvents: nowhere,
      deadLetters: nowhere,
      onLog({ level, message }) {
        if (level === 'print') events += (JSON.parse(message) as { count: number }).count;
      },
    }).done;
    return events;
  },
  async reader(path) {
    let events = 0;
    for await (const { records } of readRecords(chunksOf(path))) events += records.length;
    return events;
  },
  /** What the reader is measured against: `JSON.parse` on each line, or csv-parse. */
  async library(path) {
    let [events, rest] = [0, ''];
    if (path.endsWith('.csv')) {
      const { parse } = await import('csv-parse');
      await pipeline(
        chunksOf(path),
        parse({ columns: true }).on('data', () => events++),
      );
      return events;
    }
    for await (const chunk of chunksOf(path)) {
      const lines = (rest + chunk.toString()).split('\n');
      rest = lines.pop()!;
      for (const line of lines) if (JSON.parse(line)) events++;
    }
    return events;
  },
};

function* textOf(name: string, events: number): Generator<string> {
  const csv = name.includes('.csv');
  let text = csv ? 'key,time,value\n' : '';
  for (let index = 0; index < events; index++) {
    const [key, time, value] = [
      `key-${(index * 7919) % 10_000}`,
      1767225600000 + Math.floor(index / 100),
      index % 100,
    ];
    text += csv ? `${key},${time},${value}\n` : `{"key":"${key}","time":${time},"value":${value}}\n`;
    if (text.length < 1 << 20) continue;
    yield text;
    text = '';
  }
  yield text;
}

async function compare(smaller: number): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tidemark-file-scale-'));
  try {
    for (const name of FILES) {
      const path = join(folder, name);
      for (const events of [smaller, 10 * smaller]) {
        if (name.endsWith('.gz'))
          await pipeline(textOf(name, events), createGzip({ level: 1 }), createWriteStream(path));
        else await pipeline(textOf(name, events), createWriteStream(path));
        for (const work of events === smaller && !name.endsWith('.gz') ? Object.keys(WORK) : ['job']) {
          const printed = execFileSync(process.execPath, [fileURLToPath(import.meta.url), work, path], {
            encoding: 'utf8',
          });
          const result = JSON.parse(printed) as { events: number };
          if (result.events !== events)
            throw new Error(`${work} saw ${result.events} of the ${events} events in ${name}.`);
          console.log(
            JSON.stringify({ file: name, fileMb: Math.round(statSync(path).size / 1e6), work, ...result }),
          );
        }
      }
      rmSync(path);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function measure(work: string, path: string): Promise<void> {
  const started = performance.now();
  const events = await WORK[work]!(path);
  const seconds = (performance.now() - started) / 1000;
  const peakMb = Math.round(process.resourceUsage().maxRSS / 1024);
  console.log(
    JSON.stringify({
      events,
      seconds: Number(seconds.toFixed(2)),
      eventsPerSecond: Math.round(events / seconds),
      peakMb,
    }),
  );
}

const [first = '2000000', path] = process.argv.slice(2);
await (path === undefined ? compare(Number(first)) : measure(first, path));
