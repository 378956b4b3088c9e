import { expect, test } from 'vitest';
import { Pacer } from './pacer.js';

const time = (watermark, aligned = true) => ({ watermark, aligned, idle: !aligned, finished: false });

/** How many of 4 frames a turn are read from the other of two senders, over 400 turns. */
function admitted({ other = 20, ownFrames = 0.5, busy = true, atBarrier = false, aligned = true }) {
  const own = { time: time(10, aligned), consumed: 0, atBarrier };
  const pacer = new Pacer(own, 2, () => busy);
  let frames = 0;
  for (let turn = 1; turn <= 400; turn++) {
    own.consumed = Math.floor(turn * ownFrames);
    pacer.beginTurn();
    for (let i = 0; i < 4; i++) if (pacer.admit(1, time(other))) frames++;
  }
  return frames;
}

test.each([0, 0.5, 3])(
  'a sender that is ahead is slowed but never starved, at %d own frames a turn',
  (ownFrames) => {
    const share = admitted({ ownFrames }) / (400 * Math.max(ownFrames, 0.5));
    expect(share).toBeGreaterThan(0.7);
    expect(share).toBeLessThan(0.8);
  },
);

test.each([{ other: 10 }, { busy: false }, { atBarrier: true }, { aligned: false }])(
  'all is read with %o',
  (situation) => {
    expect(admitted(situation)).toBe(1600);
  },
);
