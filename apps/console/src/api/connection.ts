import { useSyncExternalStore } from 'react';

let lostAt: number | undefined;
const listeners = new Set<() => void>();

/** Every request tells whether it reached the server. */
export function noteConnection(reached: boolean): void {
  if (reached === (lostAt === undefined)) return;
  lostAt = reached ? undefined : Date.now();
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Since when the server has not answered, or `undefined` while it does. */
export function useConnectionLostAt(): number | undefined {
  return useSyncExternalStore(subscribe, () => lostAt);
}
