import { Console } from 'node:console';
import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import type { LogLine } from '#storage/insight/logs.js';
import { ThreadLog } from './thread-log.js';

test('a flood of printed lines is cut and counted, and buries no error', () => {
  const lines: LogLine[] = [];
  const log = new ThreadLog((line) => lines.push(line));
  const stream = new PassThrough();
  log.capture(stream, 'print');
  const console = new Console(stream);
  for (let n = 0; n < 600; n++) console.log('line', n);
  log.add({ level: 'error', message: 'bad' });
  log.tick();
  console.log('again');
  expect(lines.slice(499).map(({ message }) => message)).toEqual([
    'line 499',
    'bad',
    '… 100 lines were left out, as they came too fast.',
    'again',
  ]);
});
