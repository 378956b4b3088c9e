import type {
  AttemptId,
  AttemptProgress,
  Command,
  Deploy,
  Inspection,
  InspectionAnswer,
  Report,
} from '#messaging/protocol.js';
import { Attempt, type AttemptNews, type LocalSlots } from './attempt.js';

export interface AttemptPorts {
  report(report: Report): void;
  /** Starts the subtasks that the placement gives to this task manager. `tell` is not called before it returns. */
  launch(deploy: Deploy, tell: (news: AttemptNews) => void): LocalSlots;
}

/**
 * All that a task manager decides, with no I/O: which attempts it holds, at most one of each job, and what it
 * answers to commands that may be lost, repeated or delayed.
 */
export class Attempts {
  private readonly byJob = new Map<string, Attempt>();

  constructor(
    private readonly taskManager: string,
    private readonly ports: AttemptPorts,
  ) {}

  handle(command: Command): void {
    if (command.type === 'deploy') return this.deploy(command);
    if (command.type === 'cancel') return this.end([command]);
    const { jobId, attempt, ...slotCommand } = command;
    this.find({ jobId, attempt })?.command(slotCommand);
  }

  async inspect(inspection: Inspection): Promise<InspectionAnswer> {
    const answer = this.find(inspection)?.inspect(inspection.subtask, inspection.request);
    return answer ?? { type: 'unavailable', reason: 'The job is restarting or has ended.' };
  }

  /** Of every attempt that is held. */
  progress(): AttemptProgress[] {
    return [...this.byJob.values()].map((attempt) => attempt.progress);
  }

  /** Stops and forgets these attempts, and any earlier ones of their jobs. */
  end(over: readonly AttemptId[]): void {
    for (const { jobId, attempt } of over) {
      const held = this.byJob.get(jobId);
      if (!held || held.deploy.attempt > attempt) continue;
      this.byJob.delete(jobId);
      held.stop();
    }
  }

  private deploy(deploy: Deploy): void {
    const held = this.byJob.get(deploy.jobId);
    if (held && held.deploy.attempt >= deploy.attempt) return this.find(deploy)?.reportProgress();
    this.end([deploy]);
    const attempt = new Attempt(deploy, this.taskManager, (report) => this.ports.report(report));
    this.byJob.set(deploy.jobId, attempt);
    attempt.runOn(
      this.ports.launch(deploy, (news) => (news.type === 'over' ? this.end([deploy]) : attempt.hear(news))),
    );
  }

  private find({ jobId, attempt }: AttemptId): Attempt | undefined {
    const held = this.byJob.get(jobId);
    return held?.deploy.attempt === attempt ? held : undefined;
  }
}
