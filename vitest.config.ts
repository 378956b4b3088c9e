import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('.', import.meta.url));

export default defineConfig({
  resolve: {
    // Tests import the source. Only the processes that they start run the build.
    alias: [
      { find: /^#migrations\/(.*)\.js$/, replacement: `${root}migrations/$1.ts` },
      {
        find: /^#(client|connectors|core|host|jobfile|messaging|rest|sdk|storage)\/(.*)\.js$/,
        replacement: `${root}libs/$1/$2.ts`,
      },
      { find: /^tidemark$/, replacement: `${root}libs/sdk/index.ts` },
      { find: /^tidemark\/testing$/, replacement: `${root}libs/sdk/testing.ts` },
      { find: /^tidemark\/client$/, replacement: `${root}libs/client/index.ts` },
    ],
  },
  test: {
    include: ['{apps,libs,migrations,examples,bench,tools,test}/**/*.test.{ts,tsx}'],
    globalSetup: ['test/support/run-setup.ts'],
    setupFiles: ['test/support/file-setup.ts'],
    reporters: ['default', './test/support/skip-reporter.ts'],
    // Many tests mostly wait for other processes, so even two cores take two. More than six only load Postgres.
    maxWorkers: Math.min(Math.max(availableParallelism() - 1, 2), 6),
    // These only end a test that hangs. No test asserts on speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
