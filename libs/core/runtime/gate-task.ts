import type { Decoder } from '../encoding/decoder.js';
import type { Frame } from '../exchange/frame.js';
import * as frames from '../exchange/frames.js';
import { Gate, type Inlet } from '../exchange/gate.js';
import type { Links } from '../exchange/links.js';
import type { Head } from '../operators/head.js';
import type { Key } from '../state/keys.js';
import { PREFETCH_KEYS } from '../state/prefetch.js';
import type { Alarm } from '../time/alarm.js';
import { Valve } from '../time/valve.js';
import type { SlotHost } from './host.js';
import { Task } from './task.js';

/** More than a source sends in a turn, so that a slot empties its queues before it fills them. */
const FRAMES_PER_TURN = 4;

/** A task that reads from an exchange: it aligns barriers, combines watermarks, and feeds its head operator. */
export class GateTask extends Task {
  readonly gate: Gate;
  /** Set once the chain behind it has been built. */
  head!: Head;
  private reading: { inlet: Inlet; frame: Frame } | undefined = undefined;
  private readingSince = 0;
  private inletsAtBarrier = 0;
  private barrier = 0;
  private inletsEnded = 0;
  private greeted = false;
  private settled = false;
  private readonly clockAlarm: Alarm;

  constructor(node: string, slot: SlotHost, links: Links) {
    super(node, slot);
    const valve = new Valve({
      watermark: (watermark) => this.head.watermark(watermark),
      idle: (idle) => this.head.idle(idle),
    });
    this.gate = new Gate(node, valve, links, () => slot.wake());
    this.parts.push(this.gate);
    this.clockAlarm = this.alarm();
  }

  get ended(): boolean {
    return this.inletsEnded === this.gate.inlets.length && this.settled && !this.head.waiting;
  }

  override begin(): void {
    super.begin();
    const { valve } = this.gate;
    if (valve.output > this.head.currentWatermark) this.head.watermark(valve.output);
    else valve.output = this.head.currentWatermark;
    valve.checkIdle();
  }

  protected work(): boolean {
    this.gate.beginTurn();
    const more = this.advance();
    // Receivers read on only when every sender has greeted them, so one that waits for credit must do so now.
    if (this.isBlocked()) this.greetOnce();
    if (!this.greeted) return more;
    if (more || this.reading) this.wrote();
    else this.flush(true);
    this.clockAlarm.ringBy(this.head.nextClockTime);
    return more;
  }

  private advance(): boolean {
    const { head, gate } = this;
    if (!this.settle()) return true;
    const reached = this.greeted && !this.slot.paused ? this.clockAlarm.take() : undefined;
    if (reached !== undefined) head.clockReached(reached);

    for (let budget = FRAMES_PER_TURN; budget > 0; budget--) {
      if (!this.settle()) return true;
      if (gate.isOpen) this.greetOnce();
      if (this.inletsAtBarrier === gate.inlets.length) {
        if (head.waiting || this.sinkHoldsBarrier) return false;
        this.inletsAtBarrier = 0;
        for (const inlet of gate.inlets) inlet.atBarrier = false;
        this.cut(this.barrier);
      }
      if (!this.reading) {
        this.reading = gate.take();
        if (!this.reading) return false;
        this.readingSince = this.now();
      }
      if (!this.read(this.reading.inlet, this.reading.frame)) return !head.full;
      gate.consumed(this.reading.inlet, this.now() - this.readingSince);
      this.reading = undefined;
      if (this.isBlocked()) break;
    }
    return true;
  }

  private greetOnce(): void {
    if (this.greeted) return;
    this.greeted = true;
    this.greet();
  }

  private settle(): boolean {
    return (this.settled = this.head.settle());
  }

  /** Reads on in a frame. False if the head has to catch up first. */
  private read(inlet: Inlet, frame: Frame): boolean {
    const { head, slot } = this;
    const { entries, hashes } = frame;
    const { pulse } = slot;
    const index = slot.indexOf(this.node);
    if (!entries.done && entries.peek() !== frames.BARRIER) slot.changed();
    while (!entries.done) {
      if (head.full) return false;
      pulse[0]!++;
      pulse[1] = index;
      const kind = entries.byte();
      if (kind === frames.KEYED_RECORD || kind === frames.PARTIAL) {
        const at = frame.nextHash++;
        if (at % PREFETCH_KEYS === 0) head.prefetch?.(hashes.subarray(at, at + PREFETCH_KEYS));
        const hash = hashes[at]!;
        const key = entries.valueLike(head.likelyKey?.(hash)) as Key;
        if (kind === frames.PARTIAL) {
          head.partial!(key, hash, entries);
        } else {
          const timestamp = entries.float();
          head.record(entries.value(), timestamp, inlet.input, key, hash);
        }
      } else if (kind === frames.RECORD) {
        const timestamp = entries.float();
        head.record(entries.value(), timestamp, inlet.input, '', 0);
      } else {
        this.signal(kind, inlet, entries);
        if (!this.settle()) return false;
      }
    }
    return true;
  }

  private signal(kind: number, inlet: Inlet, frame: Decoder): void {
    const { valve, inlets, isOpen } = this.gate;
    switch (kind) {
      case frames.WATERMARK:
        return valve.advance(inlet.time, frame.float());
      case frames.IDLE:
        return valve.markIdle(inlet.time);
      case frames.ACTIVE:
        // An input that was idle before a restart may have a backlog by now, so it is waited for.
        return valve.markActive(inlet.time, !isOpen);
      case frames.BARRIER:
        this.barrier = frame.float();
        inlet.atBarrier = true;
        this.inletsAtBarrier++;
        return;
      case frames.END:
        if (++this.inletsEnded < inlets.length) return valve.finish(inlet.time);
        inlet.time.finished = true;
        return this.head.end();
      default:
        throw new Error(
          `A frame from subtask ${inlet.from} is damaged: no entry starts with the byte ${kind}.`,
        );
    }
  }
}
