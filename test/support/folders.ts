import { existsSync, mkdtempSync, realpathSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onCleanup } from './cleanup.js';

const above = fileURLToPath(new URL('../..', import.meta.url));

/** The repository, whether this file runs as source or from `dist`. */
export const ROOT = existsSync(join(above, 'package.json')) ? resolve(above) : resolve(above, '..');

/** Flink's recorded answers and the public data they were made from. A clone does not have them. */
export const SHARED = resolve(ROOT, '..', 'shared');

export function tempFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tidemark-test-')));
  onCleanup(() => rm(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}
