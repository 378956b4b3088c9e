// A failure here means that users could not upgrade. Mend the code, and never the fixtures of a release.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { ROOT, tempFolder } from '../support/folders.js';
import { freePort } from '../support/ports.js';
import { freshDatabase, query } from '../support/postgres.js';
import { runCli } from '../support/processes.js';
import { type Cluster, startCluster } from '../support/tidemark.js';
import { dumpDatabase } from '../../tools/fixtures/dump.js';
import type { Recording } from '../../tools/fixtures/main.js';

const FIXTURES = join(ROOT, 'test', 'promises', 'fixtures');
const BYTES = { 'content-type': 'application/octet-stream' };

describe.each(readdirSync(FIXTURES))('what %s stored', (version) => {
  const read = (name: string) => readFileSync(join(FIXTURES, version, name));
  const { events, rows }: Recording = JSON.parse(read('recording.json').toString());
  const bundle = JSON.parse(read('bundle.json').toString());

  async function restoredDatabase(): Promise<string> {
    const url = await freshDatabase();
    await query(url, read('database.sql').toString());
    return url;
  }
  async function finish(cluster: Cluster, job: string, prefix: string, input: unknown[]): Promise<string[]> {
    await cluster.send(`${prefix}-in`, input);
    await cluster.drain(job);
    return (await cluster.read(`${prefix}-out`)).map((row) => JSON.stringify(row)).sort();
  }

  let restored: Cluster;
  let other: Cluster;
  beforeAll(async () => {
    const env = { DATABASE_URL: await restoredDatabase() };
    [restored, other] = await Promise.all([
      startCluster({ redis: false, env }),
      startCluster({ redis: false }),
    ]);
  });

  it('runs from the bundle', async () => {
    const job = await other.submit({ ...bundle, params: { prefix: 'anew' } });
    expect(await finish(other, job, 'anew', [...events.before, ...events.after])).toEqual(rows.all);
  });

  it('goes on from the savepoint, on another installation and at another parallelism', async () => {
    const savepoint = await other.api<{ id: string }>('POST', '/savepoints', read('savepoint.bin'), BYTES);
    const job = { ...bundle, overrides: { parallelism: 3 } };
    const { id } = await other.api<{ id: string }>('POST', `/jobs?savepoint=${savepoint.id}`, job);
    expect([...rows.before, ...(await finish(other, id, 'live', events.after))].sort()).toEqual(rows.all);
  });

  it('goes on from the database', async () => {
    expect(await finish(restored, 'release', 'live', events.after)).toEqual(rows.all);
  });

  it('is refused, with nothing stored, as a bundle or a savepoint of a newer format', async () => {
    const stored = () =>
      Promise.all(['/jobs', '/savepoints', '/topics'].map((path) => other.api('GET', path)));
    const before = await stored();
    const savepoint = read('savepoint.bin');
    savepoint.writeUInt32BE(999, 'TIDEMARK'.length);
    await expect(other.api('POST', '/savepoints', savepoint, BYTES)).rejects.toThrow(/400.*format 999/);
    await expect(other.submit({ ...bundle, bundleFormat: 999 })).rejects.toThrow(/400.*format 999/);
    expect(await stored()).toEqual(before);
  });

  it('is refused untouched as a database of a newer version', async () => {
    const url = await restoredDatabase();
    await query(
      url,
      `INSERT INTO tidemark.migrations (timestamp, name) VALUES (9999999999999, 'Later9999999999999')`,
    );
    const before = await dumpDatabase(url);
    const env = { DATABASE_URL: url, TIDEMARK_DATA_DIR: tempFolder() };
    const { code, stderr } = await runCli(['jobmanager', '--port', `${await freePort()}`], { env });
    expect([code, stderr]).toEqual([1, expect.stringContaining('newer Tidemark')]);
    expect(await dumpDatabase(url)).toBe(before);
  });
});
