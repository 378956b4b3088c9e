import { type Command, Option } from 'commander';
import type { Role } from '#rest/access.js';
import type { Session } from '../remote/session.js';
import { CommandError, EXIT } from '../terminal/exit.js';
import { tell } from '../terminal/progress.js';
import { table } from '../terminal/table.js';
import { clusterView } from '../views/jobs.js';
import { repeated, wholeNumber } from './flags.js';
import { remote } from './remote-command.js';

/** The commands about the installation itself: who may do what, who did, and where it runs. */
export function addAccessCommands(program: Command): void {
  const tokens = program.command('tokens').description('list, create and revoke tokens');
  remote(tokens.command('list', { isDefault: true }).description('list the named tokens'), async (session) =>
    session.show(await session.client.tokens.list(), (list) =>
      table(
        ['name', 'role', 'topics', 'created', 'by'],
        list.tokens.map((one) => [one.name, one.role, one.topics?.join(', '), one.createdAt, one.createdBy]),
      ),
    ),
  );
  remote(
    tokens
      .command('create')
      .description('make a token and print its secret, once')
      .argument('<name>', 'who or what will use it')
      .addOption(
        new Option('--role <role>', 'what it may do')
          .choices(['admin', 'writer', 'viewer'])
          .makeOptionMandatory(),
      )
      .option(
        '--topic <name>',
        'a topic that a writer may append to, or a prefix that ends in * (repeatable)',
        repeated,
      ),
    createToken,
  );
  remote(
    tokens.command('revoke').description('revoke a token').argument('<name>', "the token's name"),
    async (session, name: string) => {
      await session.client.tokens.revoke(name);
      session.show({}, () => `Revoked the token ${name}.`);
    },
  );

  remote(
    program.command('console').description('print a link that opens the console and signs in, once'),
    async (session) =>
      session.show(
        await session.client.tokens.signInLink(),
        ({ url }) => new URL(url, session.client.url).href,
      ),
  );
  remote(
    program.command('cluster').description('show the leader, the task managers and their slots'),
    async (session) => session.show(await session.client.cluster(), clusterView),
  );
  remote(
    program
      .command('audit')
      .description('list who did what')
      .argument('[job]', 'to this job only')
      .option('--limit <n>', 'how many entries (default: 100)', wholeNumber(1, 1000)),
    audit,
  );
}

async function createToken(
  session: Session,
  name: string,
  { role, topic }: { role: Role; topic?: string[] },
): Promise<void> {
  if ((role === 'writer') !== (topic !== undefined))
    throw new CommandError('A writer needs --topic, and the other roles take none.', EXIT.usage);
  const created = await session.client.tokens.create(
    role === 'writer' ? { name, role, topics: topic! } : { name, role },
  );
  tell('Keep this secret now. It cannot be shown again.');
  session.show(created, ({ token }) => token);
}

async function audit(
  session: Session,
  job: string | undefined,
  { limit }: { limit?: number },
): Promise<void> {
  // An id is taken as it is, since the record outlives a deleted job.
  const id = job === undefined || /^[0-9a-f]{32}$/.test(job) ? job : (await session.client.jobs.get(job)).id;
  session.show(await session.client.audit({ job: id, limit }), ({ entries }) =>
    table(
      ['at', 'who', 'from', 'did', 'to'],
      entries.map(({ at, actor, address, action, target, jobId }) => [
        at,
        actor,
        address,
        action,
        target ?? jobId,
      ]),
    ),
  );
}
