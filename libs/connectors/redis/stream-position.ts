import type { Start } from '#core/connector/topics.js';

/** What XINFO says of a stream. One that does not exist is like an empty one. */
export interface StreamInfo {
  readonly length: number;
  readonly firstId: string | undefined;
  /** Of the last entry ever added, which may be gone. */
  readonly lastId: string;
  /** How many entries were ever added. Redis says so from version 7. */
  readonly added: number | undefined;
}

export type StreamPosition = {
  /** Reading goes on after this id. */
  readonly id: string;
  /** How many of the entries ever added lie up to `id`, if that is known. Ids alone cannot show that some are gone. */
  readonly passed: number | null;
};

export function compareIds(a: string, b: string): number {
  const [[aTime, aCount], [bTime, bCount]] = [a.split('-'), b.split('-')];
  return Number(BigInt(aTime!) - BigInt(bTime!) || BigInt(aCount!) - BigInt(bCount!));
}

export function startPosition(start: Start, info: StreamInfo): StreamPosition {
  if (start === 'latest') return { id: info.lastId, passed: info.added ?? null };
  const id = start === 'earliest' || start === 0 ? '0-0' : `${start - 1}-${2n ** 64n - 1n}`;
  const beforeAll = info.firstId === undefined || compareIds(id, info.firstId) < 0;
  return { id, passed: beforeAll && info.added !== undefined ? info.added - info.length : null };
}

/** The position after `count` more entries, of which `id` is the last. */
export function advance(from: StreamPosition, id: string, count: number, info: StreamInfo): StreamPosition {
  // At the end the count is exact again, whatever XDEL has taken from the middle.
  if (id === info.lastId) return { id, passed: info.added ?? null };
  return { id, passed: from.passed === null ? null : from.passed + count };
}

/** Says how entries after the position have been lost, if any have. */
export function findLoss({ id, passed }: StreamPosition, info: StreamInfo): string | undefined {
  if (info.added === undefined) return undefined;
  if (passed !== null && info.added < passed) return 'the stream has been deleted or replaced';
  const trimmedPast = info.firstId === undefined || compareIds(info.firstId, id) > 0;
  if (!trimmedPast) return undefined;
  if (passed === null)
    return compareIds(info.lastId, id) > 0
      ? `it has been trimmed up to ${id}, and perhaps further`
      : undefined;
  const lost = info.added - passed - info.length;
  return lost > 0 ? `${lost} entries after ${id} were removed before they were read` : undefined;
}
