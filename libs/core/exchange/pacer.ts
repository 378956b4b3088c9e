import type { ValveInput } from '../time/valve.js';

/** What the pacer needs of an inlet. */
export interface Paced {
  readonly time: ValveInput;
  readonly consumed: number;
  readonly atBarrier: boolean;
}

/** An input that is ahead is read at this share of the own one's rate. */
const SHARE = 0.75;
const MAX_SAVED_FRAMES = 4;

/**
 * Keeps the senders of an edge close in event time while they work through a backlog. Left alone, the one that gets
 * more of the processor runs ahead, and every window between the two stays open. So a slot whose own sender is behind
 * and busy reads the others a little more slowly than that one, and their credit holds them back.
 *
 * It never makes a slot wait: in a turn in which the own sender had nothing to do, all are read freely.
 */
export class Pacer {
  private pacing = false;
  /** By sender, how many frames may be read while it is ahead. */
  private readonly allowances: Float64Array;
  private ownConsumed = 0;
  private ownFramesPerTurn = 0;

  constructor(
    private readonly own: Paced,
    senders: number,
    private readonly ownSenderIsBusy: () => boolean,
  ) {
    this.allowances = new Float64Array(senders);
  }

  beginTurn(): void {
    const { own, allowances } = this;
    this.ownFramesPerTurn += (own.consumed - this.ownConsumed - this.ownFramesPerTurn) / 16;
    this.ownConsumed = own.consumed;
    this.pacing = this.ownSenderIsBusy();
    // A sender that filters or combines makes few frames, and the others must not be held to those.
    const earned = SHARE * Math.max(this.ownFramesPerTurn, 1 / allowances.length);
    for (let i = 0; i < allowances.length; i++)
      allowances[i] = Math.min(allowances[i]! + earned, MAX_SAVED_FRAMES);
  }

  /** Whether a sender's next frame may be read now, which is then counted. */
  admit(sender: number, { watermark }: ValveInput): boolean {
    const { own, allowances } = this;
    if (!this.pacing || own.atBarrier || !own.time.aligned || watermark <= own.time.watermark) return true;
    if (allowances[sender]! < 1) return false;
    allowances[sender]!--;
    return true;
  }
}
