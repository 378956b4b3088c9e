import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { Admin, Producer, stringSerializers } from '@platformatic/kafka';
import { makeCertificate } from './certificates.js';
import { onCleanup } from './cleanup.js';
import { ROOT, tempFolder } from './folders.js';
import { freePort } from './ports.js';
import { waitFor } from './wait.js';

const run = promisify(execFile);
const VERSION = '4.4.0';
const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>tidemark</groupId><artifactId>kafka</artifactId><version>1</version>
  <dependencies>
    <dependency><groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${VERSION}</version></dependency>
  </dependencies>
</project>`;

export const KAFKA_LOGIN = { username: 'tide', password: 'hunter2-of-kafka' };

const LISTENERS = ['PLAINTEXT', 'CONTROLLER', 'SSL', 'SASL_SSL'] as const;
type Ports = Record<(typeof LISTENERS)[number], number>;

export interface TestMessage {
  readonly value: string | null;
  readonly key?: string;
  readonly partition?: number;
  readonly timestamp?: bigint;
  readonly headers?: Record<string, string>;
}

/** One real broker on loopback. Its SSL listener asks for the client's certificate, and SASL_SSL for `KAFKA_LOGIN`. */
export class KafkaBroker {
  readonly certificate = makeCertificate();
  private readonly folder = tempFolder();
  private readonly settingsPath = join(this.folder, 'server.properties');
  private server: ChildProcess | undefined;
  private topics = 0;

  constructor(
    readonly ports: Ports,
    private readonly javaOptions: readonly string[],
  ) {}

  get brokers(): string[] {
    return [`127.0.0.1:${this.ports.PLAINTEXT}`];
  }

  async format(): Promise<void> {
    const { cert, key, paths } = this.certificate;
    const { username, password } = KAFKA_LOGIN;
    const keystore = join(this.folder, 'keystore.pem');
    writeFileSync(keystore, key + cert);
    const settings = `
      process.roles=broker,controller
      node.id=1
      controller.quorum.voters=1@127.0.0.1:${this.ports.CONTROLLER}
      controller.listener.names=CONTROLLER
      listeners=${LISTENERS.map((name) => `${name}://127.0.0.1:${this.ports[name]}`).join(',')}
      listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_SSL:SASL_SSL
      log.dirs=${join(this.folder, 'log')}
      offsets.topic.replication.factor=1
      offsets.topic.num.partitions=1
      transaction.state.log.replication.factor=1
      transaction.state.log.min.isr=1
      transaction.state.log.num.partitions=1
      broker.session.timeout.ms=4000
      broker.heartbeat.interval.ms=500
      log.retention.ms=-1
      log.cleaner.enable=false
      ssl.keystore.type=PEM
      ssl.keystore.location=${keystore}
      ssl.truststore.type=PEM
      ssl.truststore.location=${paths.cert}
      ssl.client.auth=required
      sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-512
      listener.name.sasl_ssl.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_${username}="${password}";
      listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;`;
    writeFileSync(this.settingsPath, settings);
    const scram = `SCRAM-SHA-512=[name=${username},password=${password}]`;
    const format = ['format', '-t', 'dGlkZW1hcmsta2Fma2EtMQ', '-c', this.settingsPath, '--add-scram', scram];
    await run('java', [...this.javaOptions, 'kafka.tools.StorageTool', ...format]);
  }

  /** Starts it, with the topics that it had. */
  async start(): Promise<void> {
    const server = spawn('java', [...this.javaOptions, 'kafka.Kafka', this.settingsPath], {
      stdio: 'ignore',
    });
    this.server = server;
    server.once('exit', () => (this.server = undefined));
    const answers = async (): Promise<unknown> =>
      !this.server || (await this.admin((admin) => admin.listTopics()));
    await waitFor('Kafka to start', answers, { timeoutMs: 180_000, everyMs: 200 });
    if (!this.server)
      throw new Error(`Kafka ended with code ${server.exitCode}. Its settings: ${this.settingsPath}`);
  }

  /** As by `kill -9`. */
  async stop(): Promise<void> {
    if (!this.server) return;
    const exited = once(this.server, 'exit');
    this.server.kill('SIGKILL');
    await exited;
  }

  async admin<T>(work: (admin: Admin) => Promise<T>): Promise<T> {
    const admin = new Admin({ clientId: 'test', bootstrapBrokers: this.brokers, retries: 0 });
    return work(admin).finally(() => admin.close());
  }

  /** Creates a topic, by default under a new name, and waits until it can be written to. */
  async createTopic(
    partitions = 1,
    configs: Record<string, string> = {},
    topic = `topic-${++this.topics}`,
  ): Promise<string> {
    const settings = Object.entries(configs).map(([name, value]) => ({ name, value }));
    await this.admin((admin) => admin.createTopics({ topics: [topic], partitions, configs: settings }));
    await this.awaitPartitions(topic, partitions);
    return topic;
  }

  async awaitPartitions(topic: string, count: number): Promise<void> {
    const partitions = Array.from({ length: count }, (_, partitionIndex) => ({
      partitionIndex,
      timestamp: -1n,
    }));
    await waitFor(`the partitions of ${topic}`, () =>
      this.admin(async (admin) => {
        const { topics } = await admin.metadata({ topics: [topic] });
        return (
          topics.get(topic)?.partitionsCount === count &&
          admin.listOffsets({ topics: [{ name: topic, partitions }] })
        );
      }),
    );
  }

  /** The library's own producer, so that what the source reads was not written by the sink. */
  producer(transactionalId?: string): Producer<string, string, string, string> {
    const producer = new Producer({
      clientId: 'test',
      bootstrapBrokers: this.brokers,
      serializers: stringSerializers,
      ...(transactionalId && { transactionalId, idempotent: true }),
      retries: 2000,
      retryDelay: 100,
    });
    onCleanup(() => producer.close(true));
    return producer;
  }

  /** Writes one batch, by default to partition 0. */
  async send(topic: string, messages: readonly TestMessage[]): Promise<void> {
    const producer = this.producer();
    await producer.send({
      messages: messages.map((message) => ({ topic, partition: 0, ...message, value: message.value! })),
    });
    await producer.close();
  }
}

export async function startKafka(): Promise<KafkaBroker> {
  const ports = { PLAINTEXT: 0, CONTROLLER: 0, SSL: 0, SASL_SSL: 0 };
  // The broker lives for a minute, so the optimizing compiler would only cost time.
  const javaOptions = ['-Xmx512m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', await fetchJars()];
  for (const name of LISTENERS) ports[name] = await freePort();
  const broker = new KafkaBroker(ports, javaOptions);
  onCleanup(() => broker.stop());
  await broker.format();
  await broker.start();
  return broker;
}

/** The broker's class path. Maven fetches the jars the first time. */
async function fetchJars(): Promise<string> {
  const folder = join(ROOT, 'node_modules', '.cache', `kafka-${VERSION}`);
  const listing = join(folder, 'classpath');
  if (!existsSync(listing) || !readFileSync(listing, 'utf8').split(delimiter).every(existsSync)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'pom.xml'), POM);
    const partial = `${listing}.${process.pid}`;
    await run('mvn', ['-q', '-B', 'dependency:build-classpath', `-Dmdep.outputFile=${partial}`], {
      cwd: folder,
    }).catch((error) => {
      // Maven gives its reasons on standard output, which the error's message leaves out.
      throw new Error(`Maven could not fetch Kafka ${VERSION}: ${error.stdout || error.message}`);
    });
    renameSync(partial, listing);
  }
  return readFileSync(listing, 'utf8');
}
