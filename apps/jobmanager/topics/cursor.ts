import type { Topic } from '#storage/topics/catalog.js';
import { Problem } from '../http/problem.js';

/** Enough of a topic's id to tell it from an earlier one of the same name. */
const tagOf = (topic: Topic): string => topic.id.slice(0, 8);

/** A place between events: for each partition, the offset of the event after it. Clients take it as opaque. */
export function encodeCursor(topic: Topic, offsets: readonly number[]): string {
  return `${tagOf(topic)}-${offsets.join('-')}`;
}

export function decodeCursor(topic: Topic, cursor: string): number[] {
  if (!/^[0-9a-f]{8}(-\d{1,15})+$/.test(cursor)) throw invalidCursor();
  const [tag, ...offsets] = cursor.split('-');
  if (tag !== tagOf(topic)) {
    const detail = `This cursor is from another topic, or from a "${topic.name}" that was deleted. Leave it out to read from the start.`;
    throw new Problem(410, 'cursor-expired', detail);
  }
  if (offsets.length !== topic.partitions) throw invalidCursor();
  return offsets.map(Number);
}

export function invalidCursor(): Problem {
  const detail =
    'This is no cursor of this topic. Pass one from an earlier answer unchanged, or leave it out.';
  return new Problem(400, 'invalid-cursor', detail);
}
