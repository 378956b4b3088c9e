import { createWriteStream, existsSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import type { Session } from '../remote/session.js';
import { CommandError } from '../terminal/exit.js';
import { bytes } from '../terminal/figures.js';
import { withProgress } from '../terminal/progress.js';
import { savepointListView } from '../views/jobs.js';
import { DETACH, JOB, remote } from './remote-command.js';

const ID = ['<id>', "the savepoint's id"] as const;

export function addSavepointCommands(program: Command): void {
  remote(
    program
      .command('savepoint')
      .description("take a savepoint: a copy of a job's state that is kept until you delete it")
      .argument(...JOB)
      .option('--label <text>', 'a note to know it by')
      .option(...DETACH),
    take,
  );

  const savepoints = program.command('savepoints').description('list, delete, export and import savepoints');
  remote(
    savepoints
      .command('list', { isDefault: true })
      .description('list the savepoints')
      .argument('[job]', 'of this job only'),
    async (session, job: string | undefined) =>
      session.show(await session.client.savepoints.list(job), savepointListView),
  );
  remote(
    savepoints
      .command('delete')
      .description('delete a savepoint')
      .argument(...ID),
    async (session, id: string) => {
      await session.client.savepoints.delete(id);
      session.show({}, () => `Deleted the savepoint ${id}.`);
    },
  );
  remote(
    savepoints
      .command('export')
      .description('write a savepoint to a file')
      .argument(...ID)
      .argument('<file>', 'a new file'),
    exportTo,
  );
  remote(
    savepoints
      .command('import')
      .description('store a savepoint from a file')
      .argument('<file>', 'an exported savepoint'),
    importFrom,
  );
}

async function take(
  session: Session,
  job: string,
  { label, detach }: { label?: string; detach?: boolean },
): Promise<void> {
  const asked = await session.client.savepoints.take(job, { label });
  const savepoint = detach
    ? asked
    : await withProgress(() => 'Taking the savepoint...', session.patient.savepoints.wait(asked.id));
  session.show(savepoint, ({ id, jobName, status }) => `Savepoint ${id} of ${jobName} is ${status}.`);
  if (savepoint.status === 'FAILED') throw new CommandError(savepoint.failure ?? 'The savepoint failed.');
}

async function exportTo(session: Session, id: string, file: string): Promise<void> {
  if (existsSync(file)) throw new CommandError(`${file} exists. Delete it first, or name another file.`);
  const savepoint = await session.client.savepoints.get(id);
  // The file gets its name only when it is whole. It is private, as it holds the job's data.
  const draft = `${file}.${process.pid}.part`;
  const output = createWriteStream(draft, { mode: 0o600, flush: true });
  try {
    await withProgress(
      () => `${bytes(output.bytesWritten)} written`,
      pipeline(session.client.savepoints.export(id), output),
    );
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
  session.show(savepoint, () => `Wrote ${bytes(output.bytesWritten)} to ${file}.`);
}

async function importFrom(session: Session, file: string): Promise<void> {
  const handle = await open(file);
  if ((await handle.stat()).isDirectory())
    throw new CommandError(`${file} is a folder. Name an exported savepoint.`);
  const input = handle.createReadStream();
  const savepoint = await withProgress(
    () => `${bytes(input.bytesRead)} sent`,
    session.client.savepoints.import(input),
  );
  session.show(
    savepoint,
    ({ id, jobName }) =>
      `Imported savepoint ${id} of ${jobName}. Start from it with "tidemark submit FILE --savepoint ${id}".`,
  );
}
