import type { Finding } from '#rest/insight.js';
import { backpressure } from './backpressure.js';
import { checkpointsFailing } from './checkpoints.js';
import { eventTimeFindings } from './event-time.js';
import type { Facts } from './facts.js';
import { noInput, sourceStalled } from './input.js';
import { jobFailed, noFreeSlots, notReporting, restartLoop } from './lifecycle.js';
import { manyLate, manyRejected } from './records.js';

const SEVERITIES: readonly Finding['severity'][] = ['error', 'warning', 'info'];

/** What holds a job back, the most severe first. A job that was stopped or has finished has no findings. */
export function diagnose(facts: Facts): Finding[] {
  const { state } = facts.job;
  if (state === 'FAILED') return jobFailed(facts);
  if (state !== 'CREATED' && state !== 'RUNNING' && state !== 'RESTARTING') return [];
  const findings = [
    ...noFreeSlots(facts),
    ...restartLoop(facts),
    ...checkpointsFailing(facts),
    ...whileRunning(facts),
  ];
  return findings.sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
}

function whileRunning(facts: Facts): Finding[] {
  if (!facts.figures.isCurrent) return [];
  // Stale figures would make every partition look silent.
  const stale = notReporting(facts);
  if (stale.length > 0) return stale;
  const waiting = eventTimeFindings(facts);
  return [
    ...backpressure(facts),
    ...sourceStalled(facts),
    ...manyRejected(facts),
    ...manyLate(facts),
    ...waiting,
    ...noInput(facts, { isSilenceExplained: waiting.length > 0 }),
  ];
}
