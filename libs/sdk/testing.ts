export { checkRecovery } from '#core/testing/check-recovery.js';
export { createHarness } from '#core/testing/harness.js';

export type { RecoveryOptions, RecoveryReport } from '#core/testing/check-recovery.js';
export type { Harness, HarnessOptions, Inputs } from '#core/testing/harness.js';
