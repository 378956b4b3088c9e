import { type Command, InvalidArgumentError, Option } from 'commander';
import type { TopicEvent, TopicInfo } from '#rest/topics.js';
import type { SendFlags } from '../remote/send.js';
import type { Session } from '../remote/session.js';
import { bytes } from '../terminal/figures.js';
import { safeText } from '../terminal/safe-text.js';
import { table } from '../terminal/table.js';
import { duration, pairs, repeated, wholeNumber } from './flags.js';
import { remote } from './remote-command.js';

interface TailFlags {
  readonly follow?: boolean;
  readonly last?: number;
  readonly cursor?: string;
}

interface TopicFlags {
  readonly partitions?: number;
  readonly keyField?: string;
  readonly maxAge?: string;
  readonly maxBytes?: number | 'none';
}

const TOPIC = ['<topic>', "the topic's name"] as const;

export function addTopicCommands(program: Command): void {
  remote(
    program
      .command('send')
      .description('append the events of a file to a topic')
      .argument(...TOPIC)
      .argument(
        '[file]',
        'CSV, TSV, JSON lines, JSON or plain lines, perhaps gzipped; - is standard input',
        '-',
      )
      .option('--key-field <field>', "the field that chooses an event's partition")
      .option('--partition <n>', 'send every event to this partition', wholeNumber(0))
      .option('--idempotency-key <key>', 'makes it safe to repeat this command with the same input')
      .option('--skip-unreadable', 'leave out what cannot be parsed, instead of refusing the input')
      .option('--dead-letters', 'the input holds dead letters: send the record in each')
      .addOption(
        new Option('--format <format>', 'by default it is found').choices([
          'csv',
          'tsv',
          'jsonl',
          'json',
          'lines',
        ]),
      )
      .option('--encoding <name>', 'such as windows-1251')
      .option('--separator <character>', 'CSV: what stands between cells', (text) =>
        text === '\\t' ? '\t' : text,
      )
      .option('--columns <names>', 'CSV without a header: the names of its columns, with commas', (text) =>
        text.split(','),
      )
      .option('--header', 'CSV: the first row names the columns')
      .option('--no-header', 'CSV: the first row is data')
      .option('--skip-lines <n>', 'CSV: how many lines stand above the table', wholeNumber(0))
      .addOption(new Option('--decimal <mark>', 'CSV: the decimal mark').choices(['.', ',']))
      .option('--type <column=type>', 'CSV: fix a column as text, number or boolean (repeatable)', pairs)
      .option('--missing <text>', 'CSV: what stands for no value (repeatable)', repeated)
      .option('--pad-short-rows', 'CSV: take a short row to lack its last values'),
    async (session, topic: string, file: string, flags: SendFlags) => {
      const { send } = await import('../remote/send.js');
      await send(session, topic, file, flags);
    },
  );
  remote(
    program
      .command('tail')
      .description("print a topic's events as JSON lines")
      .argument(...TOPIC)
      .option('-f, --follow', 'keep printing new events')
      .option(
        '-n, --last <n>',
        'start this many events before the end (default: at the start)',
        wholeNumber(0, 10_000),
      )
      .addOption(
        new Option('--cursor <cursor>', 'go on after a cursor that --json printed').conflicts('last'),
      ),
    tail,
  );

  const topics = program.command('topics').description('list, create, change and delete topics');
  remote(topics.command('list', { isDefault: true }).description('list the topics'), async (session) =>
    session.show(await session.client.topics.list(), (list) => topicTable(list.topics)),
  );
  remote(
    topics
      .command('configure')
      .description('create a topic, or change the settings that are given')
      .argument(...TOPIC)
      .option('--partitions <n>', 'fixed once the topic exists (default: 1)', wholeNumber(1))
      .option('--key-field <field>', "the field that chooses an event's partition (default: key)")
      .option('--max-age <duration>', 'how long to keep events, or "none" (default: 7d)', (text) =>
        text === 'none' ? text : String(duration(text)),
      )
      .option('--max-bytes <size>', 'how much to keep, such as 500MB, or "none"', size),
    configure,
  );
  remote(
    topics
      .command('delete')
      .description('delete a topic and its events')
      .argument(...TOPIC),
    async (session, topic: string) => {
      await session.client.topics.delete(topic);
      session.show({}, () => `Deleted the topic ${topic}.`);
    },
  );
}

async function tail(session: Session, topic: string, { follow, last, cursor }: TailFlags): Promise<void> {
  const line = ({ value }: TopicEvent): string => safeText(JSON.stringify(value));
  // It ends where the topic does now. Piping late events back to their job would otherwise go round for ever.
  const { offsets } = await session.client.topics.get(topic);
  const isWanted = ({ partition, offset }: TopicEvent): boolean => follow || offset < offsets[partition]!.end;
  let page = await session.client.topics.read(topic, { last, cursor });
  while (page.events.some(isWanted)) {
    session.show(page, ({ events }) => events.filter(isWanted).map(line).join('\n'));
    page = await session.patient.topics.read(topic, { cursor: page.cursor, limit: 10_000 });
  }
  if (!follow) return;
  for await (const { cursor, ...event } of session.patient.topics.follow(topic, { cursor: page.cursor }))
    session.show({ events: [event], cursor }, () => line(event));
}

async function configure(
  session: Session,
  topic: string,
  { partitions, keyField, maxAge, maxBytes }: TopicFlags,
): Promise<void> {
  const retention = {
    maxAge: maxAge === 'none' ? null : maxAge,
    maxBytes: maxBytes === 'none' ? null : maxBytes,
  };
  session.show(await session.client.topics.configure(topic, { partitions, keyField, retention }), (one) =>
    topicTable([one]),
  );
}

function size(text: string): number | 'none' {
  if (text === 'none') return text;
  const match = /^(\d+(?:\.\d+)?) ?([kMGT]?)B?$/i.exec(text);
  const amount =
    match && Math.round(Number(match[1]) * 1000 ** ['', 'K', 'M', 'G', 'T'].indexOf(match[2]!.toUpperCase()));
  if (!amount) throw new InvalidArgumentError('Give a size such as 500MB or 2GB, or "none".');
  return amount;
}

function topicTable(topics: readonly TopicInfo[]): string {
  if (topics.length === 0) return 'There are no topics. "tidemark send TOPIC FILE" makes one.';
  return table(
    ['name', 'partitions', 'events', 'size', 'retention', 'used by'],
    topics.map(({ name, partitions, events, retention: { maxAge, maxBytes }, jobs, ...topic }) => [
      name,
      partitions,
      events,
      bytes(topic.bytes),
      [maxAge, maxBytes && bytes(maxBytes)].filter(Boolean).join(' or ') || 'for ever',
      jobs.map((job) => job.name).join(', ') || undefined,
    ]),
  );
}
