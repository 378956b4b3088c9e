import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { columnsOf, csvLine, csvRow } from '#connectors/formats/csv-writer.js';
import { MAX_COLUMNS } from '#connectors/formats/limits.js';
import type { DownloadQuery } from '#rest/topics.js';
import { rangesOf } from '#storage/topics/log.js';
import { Problem } from '../http/problem.js';
import { ReadService } from './read.service.js';
import { TopicPools } from './topic-pools.js';
import { TopicScan } from './topic-scan.js';

const STEP = { maxEvents: 5000, maxBytes: 2 ** 20 };
const BYTE_ORDER_MARK = '\ufeff';

/** Gives all that a topic holds at the moment of asking as one file, in bounded memory. */
@Injectable()
export class DownloadService {
  constructor(
    private readonly reads: ReadService,
    private readonly pools: TopicPools,
  ) {}

  async download(name: string, { format }: DownloadQuery, gone: AbortSignal): Promise<Readable> {
    const sql = this.pools.reads;
    const { topic, offsets } = await this.reads.open(name, {});
    const ends = (await rangesOf(sql, topic.id)).map(({ end }) => end);
    const lines = async function* (): AsyncGenerator<string[]> {
      const scan = new TopicScan(sql, topic, [...offsets], true);
      while (!gone.aborted) {
        const runs = await scan.forwards(STEP, ends);
        if (runs.length === 0) return;
        yield runs.flatMap((run) => run.lines);
      }
    };
    const chunks = format === 'csv' ? csvChunks(await csvHeader(lines()), lines()) : jsonChunks(lines());
    return Readable.from(chunks, { objectMode: false });
  }
}

async function* jsonChunks(steps: AsyncIterable<string[]>): AsyncGenerator<string> {
  for await (const lines of steps) yield `${lines.join('\n')}\n`;
}

interface CsvHeader {
  readonly columns: readonly string[];
  /** A spreadsheet takes a file for UTF-8 only by its mark, which trips other programs. So it is there when needed. */
  readonly needsMark: boolean;
}

/** Any event may have a field of its own, so the columns take a pass over all of them. */
async function csvHeader(steps: AsyncIterable<string[]>): Promise<CsvHeader> {
  const columns = new Set<string>();
  let needsMark = false;
  for await (const lines of steps) {
    needsMark ||= lines.some((line) => /[\u0080-\uffff]|\\u(?!00[0-7])/.test(line));
    for (const column of columnsOf(parse(lines))) columns.add(column);
    if (columns.size > MAX_COLUMNS) {
      const detail = `The events have more fields than the ${MAX_COLUMNS} columns that CSV is given. Ask for format=jsonl.`;
      throw new Problem(422, 'too-many-columns', detail);
    }
  }
  return { columns: [...columns], needsMark };
}

async function* csvChunks(
  { columns, needsMark }: CsvHeader,
  steps: AsyncIterable<string[]>,
): AsyncGenerator<string> {
  if (columns.length > 0) yield (needsMark ? BYTE_ORDER_MARK : '') + csvLine(columns);
  for await (const lines of steps)
    yield parse(lines)
      .map((record) => csvRow(record, columns))
      .join('');
}

function parse(lines: readonly string[]): unknown[] {
  return JSON.parse(`[${lines.join()}]`) as unknown[];
}
