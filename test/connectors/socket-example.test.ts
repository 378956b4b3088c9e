import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, tempFolder } from '../support/folders.js';
import { startLineServer } from '../support/line-server.js';
import { TidemarkProcess } from '../support/processes.js';

test('the socket example prints what the docs say, for the lines that they type', async () => {
  const page = readFileSync(join(ROOT, 'docs', 'connectors.md'), 'utf8');
  const [, typed, printed] = /```\n(tide,.*?)```.*?```json\n(.*?)```/s.exec(page)!;
  const { connections, host, port } = await startLineServer();
  const job = JSON.parse(readFileSync(join(ROOT, 'examples', 'socket.json'), 'utf8'));
  Object.assign(job.nodes[0], { host, port });
  const path = join(tempFolder(), 'socket.json');
  writeFileSync(path, JSON.stringify(job));

  const run = new TidemarkProcess(['run', path]);
  await run.waitUntil('a connection', () => connections.length > 0);
  connections[0]!.write(typed!);
  await run.waitUntil('a row', () => run.stdout.endsWith('\n'));
  expect(JSON.parse(run.stdout)).toEqual(JSON.parse(printed!));
});
