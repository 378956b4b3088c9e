import { setTimeout as sleep } from 'node:timers/promises';

export interface Click {
  readonly url: string;
  readonly user: string;
  readonly at: string;
}

const PAGES = ['/', '/', '/', '/', '/docs', '/docs', '/docs', '/pricing', '/pricing', '/blog'];
const USERS = 60;
const MEAN_GAP_MS = 65;

const between = (least: number, most: number): number => least + Math.floor(Math.random() * (most - least));

/**
 * About 15 clicks a second, as they would arrive from phones: most up to 2.5 s after they happened, one in 100
 * much later, and one in 1,000 with a time that is none.
 */
export async function* clicks(signal: AbortSignal): AsyncGenerator<Click> {
  while (!signal.aborted) {
    const behindMs = Math.random() < 0.01 ? between(6000, 20_000) : 2500 * Math.random() ** 2;
    yield {
      url: PAGES[between(0, PAGES.length)]!,
      user: `user-${between(0, USERS)}`,
      at: Math.random() < 0.001 ? 'just now' : new Date(Date.now() - behindMs).toISOString(),
    };
    await sleep(between(0, 2 * MEAN_GAP_MS));
  }
}
