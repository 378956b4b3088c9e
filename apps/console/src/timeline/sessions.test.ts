import { expect, test } from 'vitest';
import { ofKey, sessionKeys } from './sessions.js';

test('one key is shown at a time, from the first event of its listed sessions', () => {
  const timeline: any = {
    windows: [
      { key: 'a', start: 10 },
      { key: 'b', start: 20 },
      { key: 'b', start: 40 },
    ],
    samples: [
      { key: 'b', timestamp: 5 },
      { key: 'a', timestamp: 10 },
      { key: 'b', timestamp: 20 },
      { key: 'b', timestamp: 1, late: true },
    ],
  };
  expect(sessionKeys(timeline)).toEqual(['b', 'a']);
  expect(ofKey(timeline, 'b')).toEqual({
    windows: timeline.windows.slice(1),
    samples: timeline.samples.slice(2),
  });
  expect(sessionKeys({ windows: [{ start: 0 }] } as any)).toEqual([]);
});
