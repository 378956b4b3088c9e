import { customSink } from '#connectors/code/custom-sink.js';
import { topicSink } from '#connectors/code/topic.js';
import { fileSink } from '#connectors/file/file-sink.js';
import { kafkaSink } from '#connectors/kafka/kafka.js';
import { postgresSink } from '#connectors/postgres/postgres.js';
import { redisSink } from '#connectors/redis/redis.js';
import { stdoutSink } from '#connectors/stdio/stdout-sink.js';
import { webhookSink } from '#connectors/webhook/webhook.js';

export const sinks = {
  topic: topicSink,
  custom: customSink,
  file: fileSink,
  stdout: stdoutSink,
  kafka: kafkaSink,
  redis: redisSink,
  postgres: postgresSink,
  webhook: webhookSink,
};
