import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { SHARED } from './folders.js';
import { findBrowser, findProgram } from './programs.js';

/** What tests may need and npm cannot bring. `.ci/run` installs each but the last, which has to be there. */
const NEEDS = {
  redis: {
    has: () => findProgram('redis-server'),
    get: 'Redis (apt install redis-server, or brew install redis)',
  },
  browser: { has: findBrowser, get: 'Chromium (apt install chromium, or set CHROME_PATH)' },
  kafka: {
    has: () => findProgram('java') && findProgram('mvn'),
    get: 'Java 17 and Maven, to run Kafka (apt install default-jre-headless maven)',
  },
  promtool: { has: () => findProgram('promtool'), get: 'promtool (apt install prometheus)' },
  openssl: { has: () => findProgram('openssl'), get: 'openssl (apt install openssl)' },
  shared: {
    has: () => existsSync(join(SHARED, 'flink')),
    get: "Flink's recorded answers and their data, in a folder `shared` beside the repository",
  },
};

export type Need = keyof typeof NEEDS;

/** Registers a skipped test that says what is lacking, if anything is. */
function skipped(needs: readonly Need[], name: string): boolean {
  const lacking = needs.filter((need) => !NEEDS[need].has()).map((need) => NEEDS[need].get);
  if (lacking.length > 0) test(name, ({ skip }) => skip(`needs ${lacking.join(' and ')}`));
  return lacking.length > 0;
}

/** `describe`, where `body` is not even called if something is lacking. */
export function describeWith(needs: readonly Need[], name: string, body: () => void): void {
  if (!skipped(needs, name)) describe(name, body);
}

export function testWith(
  needs: readonly Need[],
  name: string,
  body: () => unknown,
  timeoutMs?: number,
): void {
  if (!skipped(needs, name)) test(name, body, timeoutMs);
}
