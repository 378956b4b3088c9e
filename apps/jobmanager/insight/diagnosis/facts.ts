import type { Advice } from '#rest/insight.js';
import type { Checkpoint, Failure, Job } from '#rest/jobs.js';
import type { HistoryPoint } from '#storage/insight/history.js';
import type { JobFigures } from '../job-figures.js';

/** All that a diagnosis is made from. */
export interface Facts {
  readonly job: Job;
  readonly figures: JobFigures;
  /** The last minute, the oldest first. */
  readonly history: readonly HistoryPoint[];
  /** The newest first. These two may be left empty unless `mayBeLooping`. */
  readonly failures: readonly Failure[];
  readonly checkpoints: readonly Checkpoint[];
  /** May be left empty unless events have lately been late. */
  readonly advice: Advice['nodes'];
}
