import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, Option } from 'commander';
import type { TidemarkClient } from '#client/client.js';
import type { LogsQuery } from '#rest/insight.js';
import type { Session } from '../remote/session.js';
import { accountTable } from '../views/account.js';
import { adviceView } from '../views/advice.js';
import { diagnosisView, hotKeysView, keysView, logsView, watermarksView } from '../views/insight.js';
import { checkpointsView, restartsView } from '../views/jobs.js';
import { wholeNumber } from './flags.js';
import { JOB, remote } from './remote-command.js';

interface InspectFlags {
  readonly key?: string;
  readonly cursor?: number;
  readonly limit?: number;
  readonly hot?: boolean;
}

interface LogsFlags {
  readonly follow?: boolean;
  readonly last?: number;
  readonly kind?: LogsQuery['kind'];
}

const LOG_POLL_MS = 500;

/** The commands that explain a job. */
export function addInsightCommands(program: Command): void {
  const report = <T>(
    name: string,
    description: string,
    ask: (jobs: TidemarkClient['jobs'], job: string) => Promise<T>,
    view: (answer: T) => string,
  ): void =>
    remote(
      program
        .command(name)
        .description(description)
        .argument(...JOB),
      async (session, job: string) => session.show(await ask(session.client.jobs, job), view),
    );

  report(
    'why',
    'say what holds a job back, and the remedy',
    (jobs, job) => jobs.diagnosis(job),
    diagnosisView,
  );
  report(
    'watermarks',
    'show how far event time has come',
    (jobs, job) => jobs.watermarks(job),
    watermarksView,
  );
  report(
    'account',
    "show what became of each step's events",
    (jobs, job) => jobs.account(job),
    ({ nodes }) => accountTable(nodes),
  );
  report(
    'advice',
    'show how many events would be late at each delay',
    (jobs, job) => jobs.advice(job),
    adviceView,
  );
  report(
    'checkpoints',
    "list a job's latest checkpoints",
    (jobs, job) => jobs.checkpoints(job),
    checkpointsView,
  );
  report(
    'restarts',
    "list a job's failures and their causes",
    (jobs, job) => jobs.restarts(job),
    restartsView,
  );

  remote(
    program
      .command('inspect')
      .description('show the open windows, timers and state of a running step')
      .argument(...JOB)
      .argument('<step>', 'the id of a keyed step')
      .option('--key <key>', 'of this key only')
      .option('--limit <n>', 'how many keys (default: 50)', wholeNumber(1, 200))
      .option('--cursor <n>', 'where the last page ended', wholeNumber(0))
      .addOption(
        new Option('--hot', 'instead list the keys with the most events').conflicts([
          'key',
          'limit',
          'cursor',
        ]),
      ),
    async (session, job: string, step: string, { hot, key, limit, cursor }: InspectFlags) =>
      hot
        ? session.show(await session.client.jobs.hotKeys(job, step), hotKeysView)
        : session.show(await session.client.jobs.keys(job, step, { key, limit, cursor }), keysView),
  );
  remote(
    program
      .command('logs')
      .description("print a job's log and printed output")
      .argument(...JOB)
      .option('-f, --follow', 'keep printing new lines')
      .option('-n, --last <n>', 'how many of the latest lines (default: 200)', wholeNumber(1, 1000))
      .addOption(
        new Option('--kind <kind>', 'only the log, or only what was printed').choices(['log', 'print']),
      ),
    logs,
  );
}

async function logs(session: Session, job: string, { follow, last, kind }: LogsFlags): Promise<void> {
  let page = await session.client.jobs.logs(job, { kind, limit: last });
  session.show(page, logsView);
  while (follow) {
    page = await session.patient.jobs.logs(job, { kind, after: page.cursor, limit: 1000 });
    if (page.lines.length > 0) session.show(page, logsView);
    else await sleep(LOG_POLL_MS);
  }
}
