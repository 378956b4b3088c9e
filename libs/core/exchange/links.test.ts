import { expect, test } from 'vitest';
import { HEADER_BYTES, Links } from './links.js';

test('a repeated message is dropped, and a gap is an error', () => {
  const messages: Uint8Array[] = [];
  const sender = new Links(0, 2, { send: (_to, message) => messages.push(message) });
  for (const body of [10, 11, 12, 13])
    sender.sendFrame(1, 5, Uint8Array.of(...new Uint8Array(HEADER_BYTES), body));

  const received: number[] = [];
  const receiver = new Links(1, 2, { send: () => {} });
  receiver.onFrame(5, (_from, frame) => received.push(...frame));
  for (const index of [0, 0, 1, 0]) receiver.receive(0, messages[index]);
  expect(() => receiver.receive(0, messages[3])).toThrow(
    '1 of the messages from subtask 0 to subtask 1 were lost',
  );
  expect(received).toEqual([10, 11]);
});
