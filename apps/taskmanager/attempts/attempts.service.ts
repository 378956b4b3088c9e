import { availableParallelism } from 'node:os';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import pLimit from 'p-limit';
import type { Deploy } from '#messaging/protocol.js';
import { JobProcess } from '../job-process/job-process.js';
import { RESOURCES, type Resources } from '../resources.js';
import { type AttemptNews, subtasksOf } from './attempt.js';
import { Attempts } from './attempts.js';

/** Connects `Attempts` to the task manager's queue and to real processes. */
@Injectable()
export class AttemptsService implements OnModuleInit {
  readonly attempts: Attempts;
  /** Each job's latest, until it has ended. */
  private readonly processes = new Map<string, JobProcess>();
  /** A start takes about a second of a core. A hundred at once would all be too slow, and be taken for hung. */
  private readonly starts = pLimit(Math.max(availableParallelism(), 2));

  constructor(@Inject(RESOURCES) private readonly resources: Resources) {
    this.attempts = new Attempts(resources.identity.id, {
      report: (report) => resources.mailboxes.report(report),
      launch: (deploy, tell) => this.launch(deploy, tell),
    });
  }

  onModuleInit(): void {
    this.resources.mailboxes.onCommands(this.resources.identity.id, {
      command: (command) => this.attempts.handle(command),
      inspect: (inspection) => this.attempts.inspect(inspection),
    });
  }

  renewLeases(): void {
    for (const running of this.processes.values()) running.renewLease();
  }

  /** Resolves when their processes have ended. */
  async endAll(): Promise<void> {
    this.attempts.end(this.attempts.progress());
    await Promise.all([...this.processes.values()].map(({ ended }) => ended));
  }

  private launch(deploy: Deploy, tell: (news: AttemptNews) => void): JobProcess {
    const { identity, jobs, logger, postgres } = this.resources;
    const { jobId, attempt } = deploy;
    const launched = new JobProcess({
      start: { type: 'start', ...jobs, deploy, subtasks: subtasksOf(deploy, identity.id) },
      after: this.processes.get(jobId)?.ended,
      takeTurn: this.starts,
      postgres,
      logger: logger.child({ jobId, attempt }),
      tell,
    });
    this.processes.set(jobId, launched);
    void launched.ended.then(() => this.processes.get(jobId) === launched && this.processes.delete(jobId));
    return launched;
  }
}
