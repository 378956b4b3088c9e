import { isPermanent, JobError, messageOf } from '#core/errors.js';
import { LocalRun } from '#core/runtime/local-run.js';
import { bundleFile } from '#jobfile/bundle-file.js';
import { loadBundle } from '#jobfile/load-bundle.js';
import { userFrames } from '#jobfile/user-frames.js';
import { jobArguments, type JobFlags } from '../commands/flags.js';
import { EXIT, reportFailure } from '../terminal/exit.js';
import { LineWriter } from '../terminal/line-writer.js';
import { clearProgress, tell, withProgress } from '../terminal/progress.js';
import { safeLines } from '../terminal/safe-text.js';
import { accountLine } from '../views/account.js';
import { closingReport, nodeAccounts } from './closing-report.js';
import { fileTopics } from './file-topics.js';
import { deadLetterSink, lateEventSink, openOutput } from './set-aside.js';

export interface RunFlags extends JobFlags {
  readonly input?: Record<string, string>;
  readonly late?: string;
  readonly deadLetters?: string;
  readonly quiet?: boolean;
}

type Ending =
  | { readonly type: 'finished' | 'interrupted' | 'reader-left' }
  | { readonly type: 'failed'; readonly error: unknown };

/** How long sources and sinks get to close, once the outcome is known. */
const CLOSING_MS = 5000;

/** Runs a job in this thread until its input ends, and gives the exit code. */
export async function runJob(file: string, flags: RunFlags): Promise<number> {
  // Node would exit without a word.
  process.once('beforeExit', () => {
    process.exitCode = reportFailure(
      new JobError('The job waits for a promise that nothing is left to settle.'),
    );
  });
  const build = await loadBundle(await bundleFile(file, jobArguments(flags)));
  const { plan } = build();
  const topics = fileTopics(plan, flags.input ?? {});

  let end!: (ending: Ending) => void;
  const ended = new Promise<Ending>((resolve) => (end = resolve));
  const fail = (error: unknown): void => end({ type: 'failed', error });

  const results = new LineWriter(process.stdout.fd, (error) =>
    error.code === 'EPIPE'
      ? end({ type: 'reader-left' })
      : fail(new JobError(`Cannot write the results: ${error.message}.`)),
  );
  const inUse = [
    file,
    ...Object.values(flags.input ?? {}),
    ...plan.nodes.flatMap((node) => node.connector?.target ?? []),
  ];
  const late = flags.late ? openOutput(flags.late, inUse, fail) : undefined;
  const deadLetters = flags.deadLetters
    ? openOutput(flags.deadLetters, inUse.concat(flags.late ?? []), fail)
    : undefined;
  const flush = (): void => [results, late, deadLetters].forEach((writer) => writer?.flush());

  const startedAt = performance.now();
  const said = new Set<string>();
  const run = new LocalRun(build, {
    topics,
    lateEvents: lateEventSink(late),
    deadLetters: deadLetterSink(deadLetters),
    onLog({ level, node, message }) {
      if (level === 'print') {
        if (process.stdout.isTTY) clearProgress();
        results.write(process.stdout.isTTY ? safeLines(message) : message);
      } else if (level === 'notice') {
        // Each subtask makes the same assumption.
        if (!said.has(message)) tell(`note: ${message}`);
        said.add(message);
      } else if (level !== 'info' || !flags.quiet) {
        tell(`${level === 'warn' ? 'warning' : level}: "${node}": ${message}`);
      }
    },
  });
  // Flushed first, so that a write that fails at the very end still fails the run.
  void run.done.finally(flush).then(() => end({ type: 'finished' }), fail);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => end({ type: 'interrupted' }));
  process.on('uncaughtException', fail);

  const describe = (): string => accountLine(nodeAccounts(plan, run.status()));
  const ending = await (flags.quiet ? ended : withProgress(describe, ended));
  const statuses = run.status();
  if (ending.type !== 'finished')
    await Promise.race([run.cancel(), new Promise((resolve) => setTimeout(resolve, CLOSING_MS))]);
  flush();

  const report = (): void => {
    if (!flags.quiet) tell(closingReport(plan, statuses, performance.now() - startedAt, flags));
  };
  switch (ending.type) {
    case 'finished':
      report();
      return EXIT.done;
    case 'reader-left':
      return EXIT.done;
    case 'interrupted':
      tell('Interrupted. Windows that were still open have not fired.');
      report();
      return EXIT.interrupted;
    case 'failed':
      if (nodeAccounts(plan, statuses).some(({ account }) => account.in > 0)) report();
      return reportFailure(explained(ending.error));
  }
}

/** A job's failure is its message and the lines of the user's code that led to it, without the engine's. */
function explained(error: unknown): JobError {
  return new JobError([messageOf(error), ...(isPermanent(error) ? [] : userFrames(error))].join('\n'));
}
