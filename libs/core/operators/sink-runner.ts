import type { Sink, SinkWriter } from '../connector/sink.js';
import { NodeError } from '../errors.js';
import type { Json } from '../json.js';
import type { Part, PartSnapshot, SlotHost } from '../runtime/host.js';
import type { RestoredNode } from '../runtime/restored.js';

type Prepared = { readonly sink: string; readonly prepared: Json };

/** Takes one writer through its life: recovery, writes, backpressure, and both phases of each commit. */
export class SinkRunner implements Part {
  writer!: SinkWriter<unknown>;
  /** Set by whoever writes, so that `flush` is called after the batch. */
  written = false;
  /** Whether the writer has asked for a pause. */
  blocked = false;
  private lastBarrier: number;
  private awaitingCommit: { checkpoint: number; prepared: Json } | undefined = undefined;
  private committing: Promise<void> = Promise.resolve();
  /** Output that was prepared for one sink is never committed by another that took its id in an upgrade. */
  private readonly identity: string;

  constructor(
    readonly node: string,
    private readonly part: string,
    private readonly sink: Sink<unknown>,
    private readonly slot: SlotHost,
    private readonly reject: (record: unknown, error: unknown) => void,
  ) {
    this.lastBarrier = slot.assignment.firstCheckpoint - 1;
    this.identity = `${sink.description.connector} ${sink.description.target ?? ''}`;
  }

  get holdsBarrier(): boolean {
    return this.blocked && this.writer.mayReject === true;
  }

  async open(restored: RestoredNode): Promise<void> {
    const { slot } = this;
    const { restore, firstCheckpoint } = slot.assignment;
    this.writer = await this.sink.open({
      ...slot.connectorContext(this.node),
      restoredCheckpoint: restore?.snapshots[0]?.checkpoint ?? 0,
      firstCheckpoint,
      checkpointStarted: () => slot.checkpointAfter(this.lastBarrier),
      reject: this.reject,
    });
    for (const { sink, prepared } of restore?.skipCommits ? [] : restored.inherited<Prepared>(this.part)) {
      if (sink === this.identity) await this.writer.commit?.(prepared);
      else
        slot
          .connectorContext(this.node)
          .log(
            'warn',
            `The last checkpoint's output for ${sink} is not written again, as this is another sink. If the job failed while writing it, it is missing there.`,
          );
    }
    await this.writer.recovered?.();
  }

  flush(): void {
    if (!this.written || this.blocked) return;
    this.written = false;
    let pause: Promise<void> | undefined;
    try {
      pause = this.writer.flush?.();
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
    if (!pause) return;
    this.blocked = true;
    pause.then(
      () => {
        this.blocked = false;
        this.slot.wake();
      },
      (error: unknown) => this.slot.fail(NodeError.of(this.node, error)),
    );
  }

  async snapshot(checkpoint: number): Promise<PartSnapshot> {
    this.lastBarrier = checkpoint;
    // This checkpoint does not carry the output of the one before, so it must not complete until that is committed.
    const [prepared] = await Promise.all([
      this.writer.prepareCommit?.(checkpoint),
      this.commit(checkpoint - 1),
    ]);
    if (prepared === undefined) return {};
    this.awaitingCommit = { checkpoint, prepared };
    return { parts: { [this.part]: { sink: this.identity, prepared } satisfies Prepared } };
  }

  /** Commits what a complete checkpoint prepared, once. */
  commit(checkpoint: number): Promise<void> {
    const awaiting = this.awaitingCommit;
    if (awaiting && awaiting.checkpoint <= checkpoint) {
      this.awaitingCommit = undefined;
      this.committing = this.committing.then(() => this.writer.commit?.(awaiting.prepared));
    }
    return this.committing;
  }

  async close(): Promise<void> {
    // There is no writer if the slot stopped before it was open.
    await (this.writer as SinkWriter<unknown> | undefined)?.close?.();
  }
}
