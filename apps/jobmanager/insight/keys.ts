import { KEY_GROUPS } from '#core/graph/plan.js';
import type { Json } from '#core/json.js';
import type { InspectPage, InspectRequest } from '#core/runtime/status.js';
import { hashKey, subtaskOf } from '#core/state/keys.js';
import type { Keys } from '#rest/insight.js';

/** How many slots one page may ask. A job with more, and few keys, gives short pages. */
const MAX_ASKED = 16;

/** Asks the subtasks of one node what they hold. */
export interface Inspector {
  readonly subtasks: number;
  inspect(subtask: number, request: Omit<InspectRequest, 'node'>): Promise<InspectPage>;
}

/** Goes through the subtasks in turn. A cursor is a subtask's own cursor times `KEY_GROUPS`, plus the subtask. */
export async function pageOfKeys(inspector: Inspector, cursor: number, limit: number): Promise<Keys> {
  const keys: Keys['keys'] = [];
  let subtask = cursor % KEY_GROUPS;
  let within = Math.floor(cursor / KEY_GROUPS);
  for (let asked = 0; subtask < inspector.subtasks; asked++) {
    if (keys.length >= limit || asked === MAX_ASKED) return { keys, cursor: within * KEY_GROUPS + subtask };
    const page = await inspector.inspect(subtask, { cursor: within, limit: limit - keys.length });
    keys.push(...viewsOf(page, subtask));
    within = page.cursor ?? 0;
    if (page.cursor === undefined) subtask++;
  }
  return { keys };
}

/** A query cannot say whether `7` is text or a number, so both are looked for. */
export async function findKey(inspector: Inspector, text: string): Promise<Keys> {
  const found = await Promise.all(
    readingsOf(text).map(async (key) => {
      const subtask = subtaskOf(hashKey(key), inspector.subtasks);
      return viewsOf(await inspector.inspect(subtask, { key }), subtask);
    }),
  );
  return { keys: found.flat() };
}

function readingsOf(text: string): Json[] {
  try {
    const parsed = JSON.parse(text) as Json;
    return isKey(parsed) ? [text, parsed] : [text];
  } catch {
    return [text];
  }
}

function isKey(value: Json): boolean {
  const parts = Array.isArray(value) ? (value as Json[]) : [value];
  return parts.every(
    (part) => typeof part === 'string' || typeof part === 'boolean' || Number.isFinite(part),
  );
}

function viewsOf(page: InspectPage, subtask: number): Keys['keys'] {
  return page.keys.map(({ key, windows, timers, state }) => ({
    key,
    subtask,
    windows: [...windows],
    timers: [...timers],
    state,
  }));
}
