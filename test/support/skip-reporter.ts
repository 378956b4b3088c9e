import type { Reporter, TestModule } from 'vitest/node';

/** Names each skipped test with what it lacks. With `TEST_FORBID_SKIPS` set, a skip fails the run. */
export default class SkipReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]): void {
    const forbidden = Boolean(process.env.TEST_FORBID_SKIPS);
    for (const test of modules.flatMap((module) => [...module.children.allTests('skipped')])) {
      const result = test.result();
      const note = result.state === 'skipped' ? result.note : undefined;
      // One without a note was only filtered out by name.
      if (!note && !forbidden) continue;
      console.log(
        `${forbidden ? 'FAIL, skipped' : 'Skipped'}: ${test.fullName}: ${note ?? 'no reason given'}`,
      );
      if (forbidden) process.exitCode = 1;
    }
  }
}
