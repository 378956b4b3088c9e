import { messageOf } from '#core/errors.js';
import type { JobGraph } from '#core/graph/graph.js';
import type { Sink } from '#core/connector/sink.js';
import type { SlotEvent } from '#core/runtime/ports.js';
import { Slot } from '#core/runtime/slot.js';
import type { InspectRequest } from '#core/runtime/status.js';
import { systemClock } from '#core/time/clock.js';
import type { InspectionAnswer } from '#messaging/protocol.js';
import { CheckpointBlobs } from '#storage/checkpoints/blobs.js';
import { deadLetterTopic, lateTopic } from '#core/connector/topic-names.js';
import { PostgresTopics } from '#storage/topics/postgres-topics.js';
import { failureOf } from '../attempts/failure.js';
import type { FromThread, ThreadData, ToThread } from './messages.js';
import { SharedPostgres } from './shared-postgres.js';
import type { ThreadLog } from './thread-log.js';

/** Plugs the engine's slot into its thread's ports. */
export class SlotRunner {
  private readonly postgres: SharedPostgres;
  private readonly slot: Slot;
  /** Only then does a status hold the restored account. */
  private isRunning = false;
  private isPausing = false;

  constructor(
    graph: JobGraph,
    private readonly data: ThreadData,
    private readonly post: (message: FromThread, transfer?: ArrayBuffer[]) => void,
    private readonly log: ThreadLog,
  ) {
    const { assignment, neighbours, pulse } = data;
    this.postgres = new SharedPostgres(post);
    const topics = new PostgresTopics(this.postgres);
    const topicSink = <T>(topic: string): Sink<T> => ({
      description: { connector: 'topic', target: topic },
      open: (context) => topics.sink<T>(topic, {}).open(context),
    });
    this.slot = new Slot(graph, assignment, {
      clock: systemClock,
      transport: {
        send(to, message) {
          const neighbour = neighbours.get(to);
          if (neighbour) neighbour.postMessage(message, [message.buffer]);
          else post({ type: 'batch', to, message }, [message.buffer]);
        },
      },
      blobs: new CheckpointBlobs(this.postgres, assignment.jobId, assignment.attempt),
      topics,
      lateEvents: topicSink(lateTopic(graph.plan.name)),
      deadLetters: topicSink(deadLetterTopic(graph.plan.name)),
      pulse,
      report: (event) => this.hear(event),
    });
  }

  start(): void {
    if (this.data.drain) this.slot.handle({ type: 'drain', ends: this.data.drain });
    this.slot.start();
    for (const [from, port] of this.data.neighbours) {
      port.on('message', (message: Uint8Array) => this.slot.receive(from, message));
    }
  }

  handle(message: ToThread): void {
    switch (message.type) {
      case 'command':
        if (message.command.type === 'checkpoint' && message.command.pause) this.isPausing = true;
        return this.slot.handle(message.command);
      case 'batch':
        return this.slot.receive(message.from, message.message);
      case 'inspect':
        return this.post({ type: 'inspected', call: message.call, answer: this.inspect(message.request) });
      case 'close':
        this.sendStatus();
        this.isRunning = false;
        return void this.slot.close().finally(() => this.post({ type: 'closed' }));
      default:
        return this.postgres.receive(message);
    }
  }

  sendStatus(): void {
    if (this.isRunning) this.post({ type: 'status', status: this.slot.status() });
  }

  private inspect(request: InspectRequest): InspectionAnswer {
    try {
      return { type: 'page', page: this.slot.inspect(request) };
    } catch (error) {
      return { type: 'unavailable', reason: messageOf(error) };
    }
  }

  private hear(event: SlotEvent): void {
    const { subtask } = this.data.assignment;
    switch (event.type) {
      case 'log':
        return this.log.add({ level: event.level, node: event.node, message: event.message });
      case 'failed':
        return this.post({ type: 'news', news: { type: 'failed', failure: failureOf(event.error) } });
      case 'snapshot': {
        const { finished } = event.snapshot;
        const status = finished || this.isPausing ? this.slot.status() : undefined;
        return this.post({ type: 'news', news: { ...event, subtask, ...(finished && { status }) }, status });
      }
      case 'running':
        this.isRunning = true;
        return this.post({ type: 'news', news: { ...event, subtask }, status: this.slot.status() });
      default:
        return this.post({ type: 'news', news: { ...event, subtask } });
    }
  }
}
