import { type Command, Option } from 'commander';
import { KEY_GROUPS } from '#core/graph/plan.js';
import type { JobState } from '#rest/jobs.js';
import { awaitRequest, checkOutcome, showOutcome, watchJob } from '../remote/await-job.js';
import type { Session } from '../remote/session.js';
import { CommandError } from '../terminal/exit.js';
import { table } from '../terminal/table.js';
import { failureView, jobLine, jobListView, jobView, stateChangeView } from '../views/jobs.js';
import { jobArguments, type JobFlags, wholeNumber, withJobFlags } from './flags.js';
import { DETACH, JOB, remote } from './remote-command.js';

interface Detach {
  readonly detach?: boolean;
}

interface CodeFlags extends JobFlags, Detach {
  readonly dryRun?: boolean;
  readonly allowLostState?: boolean;
  readonly resetWatermarks?: boolean;
}

const FILE = ['<file>', 'a .ts, .js, .json or .yaml job'] as const;
const STATES = [
  'CREATED',
  'RUNNING',
  'RESTARTING',
  'CANCELLING',
  'SUSPENDED',
  'FINISHED',
  'CANCELED',
  'FAILED',
] satisfies JobState[];

/** The commands that start, change and end jobs. */
export function addJobCommands(program: Command): void {
  const parallelism = wholeNumber(1, KEY_GROUPS);
  const withStateFlags = (command: Command): Command =>
    withJobFlags(command)
      .option('--allow-lost-state', 'go on although the job has no place for some of the state')
      .option('--reset-watermarks', 'start the watermarks anew, as after a timestamp from the future')
      .option(...DETACH);

  remote(
    withStateFlags(program.command('submit'))
      .description('start a job on the server')
      .argument(...FILE)
      .option('--savepoint <id>', 'start with the state of a savepoint')
      .addOption(new Option('--dry-run', 'only check the job and show its steps').conflicts('savepoint')),
    submit,
  );
  remote(
    program
      .command('list')
      .description('list the jobs')
      .addOption(new Option('--state <state>', 'only those in this state').choices(STATES)),
    async (session, { state }: { state?: JobState }) =>
      session.show(await session.client.jobs.list({ state }), jobListView),
  );
  remote(
    program
      .command('status')
      .description("show a job's state")
      .argument(...JOB),
    async (session, job: string) => session.show(await session.client.jobs.get(job), jobView),
  );
  remote(
    program
      .command('wait')
      .description('wait for a job to end, and fail unless it finishes')
      .argument(...JOB),
    async (session, name: string) => {
      const job = await watchJob(
        session,
        await session.client.jobs.get(name),
        ({ state, pending }) => state === 'SUSPENDED' && !pending,
      );
      session.show(job, jobLine);
      checkOutcome(job);
      if (job.state !== 'FINISHED') throw new CommandError('The job did not finish.');
    },
  );
  remote(
    program
      .command('stop')
      .description('suspend a job at a checkpoint, to be resumed later')
      .argument(...JOB)
      .option('--drain', 'instead read what has arrived, fire every window and end for good')
      .option(...DETACH),
    async (session, job: string, { drain, detach }: Detach & { drain?: boolean }) =>
      showOutcome(session, await session.client.jobs.stop(job, { drain }), {
        detach,
        outlastsRestarts: true,
      }),
  );
  remote(
    program
      .command('resume')
      .description('start a suspended or failed job again, from its last checkpoint')
      .argument(...JOB)
      .option('-p, --parallelism <n>', 'at another parallelism', parallelism)
      .option(...DETACH),
    async (session, job: string, flags: Detach & { parallelism?: number }) =>
      showOutcome(session, await session.client.jobs.resume(job, { parallelism: flags.parallelism }), flags),
  );
  remote(
    program
      .command('cancel')
      .description('end a job for good, without firing its open windows')
      .argument(...JOB)
      .option(...DETACH),
    async (session, job: string, { detach }: Detach) =>
      showOutcome(session, await session.client.jobs.cancel(job), { detach, outlastsRestarts: true }),
  );
  remote(
    program
      .command('rescale')
      .description("change a job's parallelism and keep its state")
      .argument(...JOB)
      .argument('<parallelism>', 'how many slots it is to have', parallelism)
      .option(...DETACH),
    async (session, job: string, slots: number, flags: Detach) =>
      showOutcome(session, await session.client.jobs.rescale(job, slots), flags),
  );
  remote(
    withStateFlags(program.command('upgrade'))
      .description("replace a job's code and keep its state")
      .argument(...JOB)
      .argument(...FILE)
      .option('--dry-run', 'only list the state that would be kept, new or lost'),
    upgrade,
  );
  remote(
    program
      .command('delete')
      .description('delete a suspended or ended job, with its state, late events and dead letters')
      .argument(...JOB),
    async (session, job: string) => {
      await session.client.jobs.delete(job);
      session.show({}, () => `Deleted the job ${job}.`);
    },
  );
}

async function submit(
  session: Session,
  file: string,
  flags: CodeFlags & { savepoint?: string },
): Promise<void> {
  const { jobs } = session.client;
  const { savepoint, allowLostState, resetWatermarks } = flags;
  if (flags.dryRun)
    return session.show(await jobs.validate(file, jobArguments(flags)), ({ plan }) =>
      table(
        ['step', 'type', 'does', 'reads'],
        plan.nodes.map(({ id, type, description, inputs }) => [
          id,
          type,
          description,
          inputs.map(({ node, output }) => (output ? `${node}.${output}` : node)).join(', '),
        ]),
      ),
    );
  const job = await jobs.submit(file, { ...jobArguments(flags), savepoint, allowLostState, resetWatermarks });
  await showOutcome(session, job, flags);
}

async function upgrade(session: Session, name: string, file: string, flags: CodeFlags): Promise<void> {
  const { dryRun, allowLostState, resetWatermarks, detach } = flags;
  const answer = await session.client.jobs.upgrade(name, file, {
    ...jobArguments(flags),
    dryRun,
    allowLostState,
    resetWatermarks,
  });
  if (dryRun) return session.show(answer, stateChangeView);

  const job = await awaitRequest(session, answer.job, { detach, outlastsRestarts: true });
  session.show({ ...answer, job }, () => `${stateChangeView(answer)}\n\n${jobLine(job)}`);
  if (job.upgrade?.status === 'rolled-back') {
    const cause = job.upgrade.failure ? `\n${failureView(job.upgrade.failure)}` : '';
    throw new CommandError(
      `The new code failed to start, so the job is back on version ${job.version}.${cause}`,
    );
  }
  checkOutcome(job, flags);
}
