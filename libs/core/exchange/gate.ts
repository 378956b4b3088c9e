import type { Part, PartSnapshot } from '../runtime/host.js';
import type { RestoredNode } from '../runtime/restored.js';
import {
  fromWatermarkValue,
  toWatermarkValue,
  type NodeStatus,
  type WatermarkValue,
} from '../runtime/status.js';
import type { Valve, ValveInput } from '../time/valve.js';
import { Frame } from './frame.js';
import { FIRST_WINDOW, MAX_WINDOW } from './frames.js';
import type { Links } from './links.js';
import { Pacer } from './pacer.js';

/** The receiving end of one edge from one subtask. */
export interface Inlet {
  readonly node: string;
  readonly edge: number;
  readonly from: number;
  readonly input: number;
  readonly time: ValveInput;
  readonly frames: Uint8Array[];
  consumed: number;
  /** Whether it has sent the barrier that others have yet to. */
  atBarrier: boolean;
}

type StoredInlet = [source: string, watermark: WatermarkValue, idle: boolean, aligned: boolean];

/** A barrier waits behind whatever is in flight, so no more is allowed than takes about this long to process. */
const IN_FLIGHT_MS = 100;

/** Queues the frames of all of a task's inputs, picks the next to read, and gives credit for each that was. */
export class Gate implements Part {
  readonly inlets: Inlet[] = [];
  /** By edge, for those with several senders. */
  private readonly pacers = new Map<number, Pacer>();
  private next = 0;
  /** How many inlets' first frames have been read. Those come before all others. */
  private greeted = 0;
  private msPerFrame = IN_FLIGHT_MS / FIRST_WINDOW;

  constructor(
    readonly node: string,
    readonly valve: Valve,
    private readonly links: Links,
    private readonly wake: () => void,
  ) {}

  get isOpen(): boolean {
    return this.greeted === this.inlets.length;
  }

  connect(
    node: string,
    edge: number,
    input: number,
    senders: readonly number[],
    ownSenderIsBusy: () => boolean,
  ): void {
    const inlets = senders.map((from) => ({
      node,
      edge,
      from,
      input,
      time: this.valve.add(),
      frames: [] as Uint8Array[],
      consumed: 0,
      atBarrier: false,
    }));
    this.inlets.push(...inlets);
    if (senders.length > 1)
      this.pacers.set(edge, new Pacer(inlets[this.links.subtask]!, senders.length, ownSenderIsBusy));
    this.links.onFrame(edge, (from, frame) => {
      inlets[senders.length === 1 ? 0 : from]!.frames.push(frame);
      this.wake();
    });
  }

  beginTurn(): void {
    for (const pacer of this.pacers.values()) pacer.beginTurn();
  }

  take(): { inlet: Inlet; frame: Frame } | undefined {
    const { inlets } = this;
    for (let tried = 0; tried < (this.isOpen ? inlets.length : 1); tried++) {
      const inlet = inlets[this.isOpen ? (this.next = (this.next + 1) % inlets.length) : this.greeted]!;
      if (inlet.frames.length === 0 || inlet.atBarrier) continue;
      if (!this.isOpen || (this.pacers.get(inlet.edge)?.admit(inlet.from, inlet.time) ?? true))
        return { inlet, frame: new Frame(inlet.frames.shift()!) };
    }
    return undefined;
  }

  consumed(inlet: Inlet, tookMs: number): void {
    if (!this.isOpen) this.greeted++;
    // A slow frame counts at once, and fast ones are believed only after a while.
    this.msPerFrame = Math.max(tookMs, 0.9 * this.msPerFrame);
    const window = Math.min(Math.max(Math.floor(IN_FLIGHT_MS / this.msPerFrame), 1), MAX_WINDOW);
    const { aligned, watermark } = inlet.time;
    const floor = aligned ? Math.max(watermark, this.valve.output) : Infinity;
    this.links.sendCredit(inlet.from, inlet.edge, { consumed: ++inlet.consumed, window, floor });
  }

  /** Where the inputs are the same as before, they go on exactly as they stood. */
  open(restored: RestoredNode): void {
    const stored = restored.resetWatermarks ? undefined : restored.own<StoredInlet[]>('inputs');
    if (
      stored?.length !== this.inlets.length ||
      stored.some(([source], index) => source !== this.inlets[index]!.node)
    )
      return;
    this.valve.output = fromWatermarkValue(restored.own<WatermarkValue>('input-watermark')!);
    stored.forEach(([, watermark, idle, aligned], index) =>
      Object.assign(this.inlets[index]!.time, { watermark: fromWatermarkValue(watermark), idle, aligned }),
    );
  }

  snapshot(): PartSnapshot {
    // An input that had finished says so again, unless it has been given a partition since.
    const inputs = this.inlets.map(({ node, time }): StoredInlet => [
      node,
      toWatermarkValue(time.watermark),
      time.idle && !time.finished,
      time.aligned || time.finished,
    ]);
    return { parts: { inputs, 'input-watermark': toWatermarkValue(this.valve.output) } };
  }

  status(): Partial<NodeStatus> {
    return {
      inputs: this.inlets.map(({ node, from, time }) => ({
        node,
        subtask: from,
        watermark: toWatermarkValue(time.finished ? Infinity : time.watermark),
        state: time.finished ? 'finished' : time.idle ? 'idle' : 'active',
      })),
    };
  }
}
