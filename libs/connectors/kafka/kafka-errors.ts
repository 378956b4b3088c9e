import { ProtocolError } from '@platformatic/kafka';
import { JobError } from '#core/errors.js';
import { reasonOf } from '../network/remote.js';

/** Refusals that no retry mends, each with its remedy. */
const REMEDIES: Readonly<Record<string, string>> = {
  SASL_AUTHENTICATION_FAILED: 'Check sasl.username and sasl.password.',
  UNSUPPORTED_SASL_MECHANISM: 'Set sasl.mechanism to one that the broker has enabled.',
  ILLEGAL_SASL_STATE: 'This listener takes no SASL. Leave sasl out, or name another port.',
  TOPIC_AUTHORIZATION_FAILED: 'Grant the user access to the topic.',
  GROUP_AUTHORIZATION_FAILED:
    'Grant the user Read on the group, whose name starts with "tidemark-" by default.',
  TRANSACTIONAL_ID_AUTHORIZATION_FAILED:
    'Grant the user Write on transactional ids that start with "tidemark-", or set delivery to "at-least-once".',
  MESSAGE_TOO_LARGE: "Raise the topic's max.message.bytes and resume the job.",
  RECORD_LIST_TOO_LARGE: "Raise the topic's segment.bytes and resume the job.",
  INVALID_RECORD: 'A compacted topic needs a key on every row.',
  INVALID_TIMESTAMP: "Widen the topic's limits on timestamps, or leave eventTime out.",
  INVALID_TOPIC_EXCEPTION: 'Choose another name for the topic.',
};

interface Refusal {
  /** Kafka's name for it, such as `OFFSET_OUT_OF_RANGE`. */
  readonly id: string;
  readonly text: string;
}

/** The error codes that a broker answered with. There are none when the network failed. */
export function refusalsIn(error: unknown): Refusal[] {
  if (error instanceof ProtocolError) {
    const { apiId, serverErrorMessage } = error as unknown as {
      apiId: string;
      serverErrorMessage: string | null;
    };
    return [{ id: apiId, text: `${apiId} (${serverErrorMessage || error.message})` }];
  }
  if (error instanceof AggregateError) return error.errors.flatMap(refusalsIn);
  return error instanceof Error ? refusalsIn(error.cause) : [];
}

export function isRefusal(error: unknown, ...ids: string[]): boolean {
  return refusalsIn(error).some(({ id }) => ids.includes(id));
}

/** Words a client's error, as a `JobError` if it will last. */
export function explain(error: unknown): Error {
  if (error instanceof JobError) return error;
  const refusals = refusalsIn(error);
  const lasting = refusals.find(({ id }) => id in REMEDIES);
  if (lasting) return new JobError(`${lasting.text}. ${REMEDIES[lasting.id]}`);
  return new Error(refusals[0]?.text ?? reasonOf(error));
}
