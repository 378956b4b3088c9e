import { setTimeout as sleep } from 'node:timers/promises';
import type { JobArguments } from '#jobfile/bundle.js';
import type {
  Advice,
  Diagnosis,
  HotKeys,
  JobAccount,
  Keys,
  KeysQuery,
  Logs,
  LogsQuery,
  Watermarks,
} from '#rest/insight.js';
import type {
  CheckpointHistory,
  Job,
  JobDetail,
  JobList,
  JobsQuery,
  RestartHistory,
  ResumeRequest,
  StopRequest,
  SubmitQuery,
  Upgrade,
  UpgradeRequest,
  Validation,
} from '#rest/jobs.js';
import type { Connection } from './connection.js';
import { TidemarkError } from './error.js';

/** The path of a `.ts`, `.js`, `.json` or `.yaml` file, or a JSON job itself. */
export type JobInput = string | object;
export type SubmitOptions = JobArguments & SubmitQuery;
export type UpgradeOptions = JobArguments & Omit<UpgradeRequest, 'job'>;

export interface WaitOptions {
  /** By default, until the last request has been carried out. */
  readonly until?: (job: JobDetail) => boolean;
  readonly signal?: AbortSignal;
}

const POLL_MS = 150;

/**
 * `job` is an id or a name. A method that changes a job returns once the server has stored the request, and `wait`
 * returns once it has been carried out.
 */
export class Jobs {
  constructor(private readonly connection: Connection) {}

  async submit(job: JobInput, { params, overrides, ...query }: SubmitOptions = {}): Promise<Job> {
    return this.connection.post(['jobs'], await bundleOf(job, { params, overrides }), query);
  }

  /** Checks a job as `submit` would and gives its plan, but stores nothing. */
  async validate(job: JobInput, options: JobArguments = {}): Promise<Validation> {
    return this.connection.post(['jobs', 'validate'], await bundleOf(job, options));
  }

  list(query: Partial<JobsQuery> = {}): Promise<JobList> {
    return this.connection.get(['jobs'], query);
  }

  get(job: string): Promise<JobDetail> {
    return this.connection.get(['jobs', job]);
  }

  /** Gives the job as it then is, also if it has ended instead: look at its `state`. */
  async wait(
    job: string,
    { until = ({ pending }) => !pending, signal }: WaitOptions = {},
  ): Promise<JobDetail> {
    let found = await this.get(job);
    while (!until(found) && !['FINISHED', 'CANCELED', 'FAILED'].includes(found.state)) {
      await sleep(POLL_MS, undefined, { signal });
      found = await this.get(found.id);
    }
    return found;
  }

  /** Suspends the job at a checkpoint. With `drain`, it reads what has arrived, fires every window and ends for good. */
  stop(job: string, request: StopRequest = {}): Promise<Job> {
    return this.connection.post(['jobs', job, 'stop'], request);
  }

  resume(job: string, request: ResumeRequest = {}): Promise<Job> {
    return this.connection.post(['jobs', job, 'resume'], request);
  }

  cancel(job: string): Promise<Job> {
    return this.connection.post(['jobs', job, 'cancel']);
  }

  rescale(job: string, parallelism: number): Promise<Job> {
    return this.connection.post(['jobs', job, 'rescale'], { parallelism });
  }

  /** Replaces the job's code and keeps its state. After `wait`, the job's `upgrade.status` has the outcome. */
  async upgrade(
    job: string,
    next: JobInput,
    { params, overrides, ...request }: UpgradeOptions = {},
  ): Promise<Upgrade> {
    const bundle = await bundleOf(next, { params, overrides });
    return this.connection.post(['jobs', job, 'upgrade'], { ...request, job: bundle });
  }

  delete(job: string): Promise<void> {
    return this.connection.delete(['jobs', job]);
  }

  checkpoints(job: string): Promise<CheckpointHistory> {
    return this.connection.get(['jobs', job, 'checkpoints']);
  }

  restarts(job: string): Promise<RestartHistory> {
    return this.connection.get(['jobs', job, 'restarts']);
  }

  watermarks(job: string): Promise<Watermarks> {
    return this.connection.get(['jobs', job, 'watermarks']);
  }

  /** What holds the job back. A healthy job has no findings. */
  diagnosis(job: string): Promise<Diagnosis> {
    return this.connection.get(['jobs', job, 'diagnosis']);
  }

  account(job: string): Promise<JobAccount> {
    return this.connection.get(['jobs', job, 'account']);
  }

  advice(job: string): Promise<Advice> {
    return this.connection.get(['jobs', job, 'advice']);
  }

  logs(job: string, query: Partial<LogsQuery> = {}): Promise<Logs> {
    return this.connection.get(['jobs', job, 'logs'], query);
  }

  /** The open windows, timers and state that a node of a running job holds. */
  keys(job: string, node: string, query: Partial<KeysQuery> = {}): Promise<Keys> {
    return this.connection.get(['jobs', job, 'nodes', node, 'keys'], query);
  }

  hotKeys(job: string, node: string): Promise<HotKeys> {
    return this.connection.get(['jobs', job, 'nodes', node, 'hot-keys']);
  }
}

async function bundleOf(job: JobInput, { params, overrides }: JobArguments): Promise<object> {
  // Loaded late: a program that only sends events needs no bundler.
  if (typeof job === 'string')
    return (await import('#jobfile/bundle-file.js')).bundleFile(job, { params, overrides });
  const { isJobDefinition } = await import('#core/api/job.js');
  if (isJobDefinition(job))
    throw new TidemarkError(
      'invalid-option',
      'Functions cannot be sent to a server. Give the path of the file that exports this job.',
    );
  if (!params && !overrides) return job;
  const bundle = (await import('#jobfile/bundle.js')).toBundle(job);
  return {
    ...bundle,
    params: { ...bundle.params, ...params },
    overrides: { ...bundle.overrides, ...overrides },
  };
}
