import { customSource } from '#connectors/code/custom-source.js';
import { elementsSource, iterableSource } from '#connectors/code/iterable-source.js';
import { topicSource } from '#connectors/code/topic.js';
import { fileSource } from '#connectors/file/file-source.js';
import { kafkaSource } from '#connectors/kafka/kafka.js';
import { redisSource } from '#connectors/redis/redis.js';
import { socketSource } from '#connectors/socket/socket.js';
import { stdinSource } from '#connectors/stdio/stdin-source.js';

export const sources = {
  topic: topicSource,
  elements: elementsSource,
  iterable: iterableSource,
  custom: customSource,
  file: fileSource,
  stdin: stdinSource,
  socket: socketSource,
  kafka: kafkaSource,
  redis: redisSource,
};
