/** A frame is a run of entries, each of which starts with one of these bytes. */
export const RECORD = 0;
/** A record after its key. */
export const KEYED_RECORD = 1;
/** A key's events of one slice, combined. */
export const PARTIAL = 2;
export const WATERMARK = 3;
export const IDLE = 4;
export const ACTIVE = 5;
/** Always the last entry of its frame. */
export const BARRIER = 6;
export const END = 7;

/** A frame is sent when it has this many records or bytes, or when its task has nothing more to do. */
export const FRAME_RECORDS = 1024;
export const FRAME_BYTES = 64 * 1024;

/** How many frames a channel may have in flight, at first and at most. */
export const FIRST_WINDOW = 2;
export const MAX_WINDOW = 32;

/** A receiver's word to its sender, after each frame. */
export interface Credit {
  /** How many of the channel's frames it has consumed. */
  readonly consumed: number;
  /** How many may be in flight. */
  readonly window: number;
  /** Its watermark will not rise above this, nor above the sender's, until the sender goes idle. */
  readonly floor: number;
}
