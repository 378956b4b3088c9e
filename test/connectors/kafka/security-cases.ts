import { inspect } from 'node:util';
import { afterEach, expect, test, vi } from 'vitest';
import { kafkaSink, kafkaSource } from '#connectors/kafka/kafka.js';
import { JobError } from '#core/errors.js';
import {
  connectorContext,
  failureOf,
  openReader,
  openWriter,
  readUntil,
  writeAndCommit,
} from '../../support/connectors.js';
import { KAFKA_LOGIN, type KafkaBroker } from '../../support/kafka.js';

export function securityCases(kafka: () => KafkaBroker): void {
  afterEach(() => void vi.unstubAllEnvs());
  const at = (listener: 'SSL' | 'SASL_SSL') => [`127.0.0.1:${kafka().ports[listener]}`];
  const trust = () => ({ ca: kafka().certificate.cert });
  const roundTrip = async (options: any) => {
    const topic = await kafka().createTopic();
    await writeAndCommit(await openWriter(kafkaSink({ topic, ...options })), 1, [{ n: 1 }]);
    const reader = await openReader(kafkaSource({ topic, ...options }));
    return (await readUntil(reader, ({ records }) => records.length > 0)).records;
  };
  const refusal = (options: any) =>
    failureOf(kafkaSource({ topic: 'any', retryFor: 1, ...options }).discover(connectorContext(), new Map()));

  test.each(['PLAIN', 'SCRAM-SHA-512'])(
    'logs in by %s, with a password from the environment',
    async (mechanism) => {
      vi.stubEnv('KAFKA_PASSWORD', KAFKA_LOGIN.password);
      const sasl = { mechanism, username: KAFKA_LOGIN.username, password: { env: 'KAFKA_PASSWORD' } };
      expect(await roundTrip({ brokers: at('SASL_SSL'), tls: trust(), sasl })).toEqual([{ n: 1 }]);
    },
  );

  test('shows a client certificate', async () => {
    const { cert, key } = kafka().certificate;
    expect(await roundTrip({ brokers: at('SSL'), tls: { ...trust(), cert, key } })).toEqual([{ n: 1 }]);
  });

  test.each(['PLAIN', 'SCRAM-SHA-512'])(
    'fails for good on a wrong %s password, and does not show it',
    async (mechanism) => {
      const sasl = { mechanism, username: KAFKA_LOGIN.username, password: 'not-the-password' };
      const failure = await refusal({ brokers: at('SASL_SSL'), tls: trust(), sasl });
      expect(failure).toBeInstanceOf(JobError);
      expect(failure.message).toMatch(
        /^Cannot connect to Kafka at .*SASL_AUTHENTICATION_FAILED.*sasl\.password/,
      );
      expect(inspect(failure, { depth: null })).not.toContain('not-the-password');
    },
  );

  test('names the setting that does not match the listener', async () => {
    const sasl = { ...KAFKA_LOGIN, mechanism: 'SCRAM-SHA-256' };
    expect((await refusal({ brokers: at('SASL_SSL'), tls: trust(), sasl })).message).toContain(
      'sasl.mechanism',
    );
    expect((await refusal({ brokers: at('SSL'), tls: true })).message).toMatch(/self.signed certificate/);
    expect((await refusal({ brokers: at('SSL') })).message).toContain('Check that tls and sasl match');
    expect((await refusal({ brokers: at('SASL_SSL'), tls: trust() })).message).toContain(
      'Check that tls and sasl match',
    );
  });
}
