import { beforeAll, describe } from 'vitest';
import { type KafkaBroker, startKafka } from '../support/kafka.js';
import { describeWith } from '../support/needs.js';
import { lostMarkerCases } from './kafka/lost-marker-cases.js';
import { serverCases } from './kafka/server-cases.js';
import { timeCases } from './kafka/time-cases.js';
import { securityCases } from './kafka/security-cases.js';
import { sinkCases } from './kafka/sink-cases.js';
import { sourceCases } from './kafka/source-cases.js';

// One file, so that all cases share one broker.
describeWith(['kafka', 'openssl'], 'Kafka', () => {
  let broker: KafkaBroker;
  beforeAll(async () => void (broker = await startKafka()), 600_000);

  describe('source', () => sourceCases(() => broker));
  describe('sink', () => sinkCases(() => broker));
  describe('sink, when the broker has lost the markers of a transaction', () =>
    lostMarkerCases(() => broker));
  describe('SASL and TLS', () => securityCases(() => broker));
  describe('event time', () => timeCases(() => broker));
  describe('on a real server', () => serverCases(() => broker));
});
