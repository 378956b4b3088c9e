import type { TaskManagerLease } from '#storage/jobs/leader-store.js';

/** The cluster as one job finds it. */
export interface World {
  readonly now: number;
  readonly taskManagers: ReadonlyMap<string, Pick<TaskManagerLease<unknown>, 'state' | 'slots'>>;
  /** Whether the slots of one job can be in several task managers, which takes Redis. */
  readonly spanning: boolean;
  /** The slots that other jobs use, by task manager. */
  taken(): ReadonlyMap<string, number>;
}

export type Placement =
  | { readonly type: 'placed'; readonly placement: readonly string[] }
  | { readonly type: 'wanting'; readonly needed: number; readonly free: number };

/**
 * Fills the emptiest task manager first. That spreads jobs over the cluster, and keeps each in as few processes
 * as can be, which spares it the way through Redis.
 */
export function place(parallelism: number, world: World): Placement {
  const taken = world.taken();
  const offers = [...world.taskManagers]
    .filter(([, { state }]) => state === 'active')
    .map(([id, { slots }]) => ({ id, free: Math.max(slots - (taken.get(id) ?? 0), 0) }))
    .sort((a, b) => b.free - a.free || (a.id < b.id ? -1 : 1));
  const placement: string[] = [];
  for (const { id, free } of world.spanning ? offers : offers.slice(0, 1))
    placement.push(...Array<string>(Math.min(free, parallelism - placement.length)).fill(id));
  return placement.length === parallelism
    ? { type: 'placed', placement }
    : { type: 'wanting', needed: parallelism, free: placement.length };
}
