import type { SlotCommand } from '#core/runtime/ports.js';
import type { Deploy } from '#messaging/protocol.js';
import type { AttemptNews } from '../attempts/attempt.js';
import type { InspectCall, InspectReply, Listen, Notification } from '../slot-thread/messages.js';

/** What a task manager gives to each of its jobs. */
export interface JobEnvironment {
  readonly databaseUrl: string;
  readonly redis: { readonly url: string; readonly prefix: string } | undefined;
  readonly memoryBytes: number;
}

export interface Start extends JobEnvironment {
  readonly type: 'start';
  readonly deploy: Deploy;
  readonly subtasks: readonly number[];
}

export type ToJobProcess =
  | Start
  | { readonly type: 'command'; readonly command: SlotCommand }
  /** The task manager has renewed its lease. Answered by `alive`. */
  | { readonly type: 'lease' }
  | { readonly type: 'stop' }
  | InspectCall
  | Notification;

export type FromJobProcess =
  | { readonly type: 'news'; readonly news: AttemptNews }
  | { readonly type: 'alive' }
  /** For the task manager's own log. */
  | { readonly type: 'warning'; readonly message: string }
  | InspectReply
  | Listen;
