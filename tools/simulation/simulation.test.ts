import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../test/support/folders.js';
import { BUGS } from './planted-bugs.js';

const simulate = (...flags: string[]) =>
  spawnSync(process.execPath, [join(ROOT, 'dist/tools/simulation/main.js'), ...flags], { encoding: 'utf8' });

test('200 seeds end with the output of a run without faults', { timeout: 300_000 }, () => {
  const { status, stdout, stderr } = simulate('--seeds', '200');
  expect(status, stdout + stderr).toBe(0);
  const { seeds, attempts, rows } = JSON.parse(stdout);
  expect(seeds).toBe(200);
  expect(attempts).toBeGreaterThan(2 * seeds);
  expect(rows).toBeGreaterThan(10 * seeds);
});

test.each(Object.keys(BUGS))(
  'the planted bug %s is caught, and its seed replays it',
  { timeout: 300_000 },
  (bug) => {
    const found = simulate('--plant', bug, '--seeds', '200');
    const [verdict, seed] = /^Seed (\d+) failed.*/m.exec(found.stdout) ?? [];
    expect(verdict, found.stderr).toBeDefined();
    expect(simulate('--plant', bug, '--replay', seed!).stdout).toContain(verdict);
  },
);
