import type { Command, Report } from '#messaging/protocol.js';
import type { Process, Universe } from './universe.js';

interface Listener<Message> {
  readonly process: Process;
  receive(message: Message): void;
}

/** Stands for Redis: the queues of commands and reports, and the ordered channels between slots. */
export class Network {
  readonly taskManagers = new Map<string, Listener<Command>>();
  /** More than one while a replaced leader does not know it yet. */
  readonly leaders = new Set<Listener<Report>>();
  private readonly channels = new Map<
    string,
    { arrivesAt: number; waiting: Uint8Array[]; to?: Listener<Uint8Array> }
  >();
  private flushes = 0;

  constructor(private readonly universe: Universe) {}

  command(taskManager: string, command: Command): void {
    this.post(command, () => this.taskManagers.get(taskManager));
  }

  report(report: Report): void {
    this.post(report, () =>
      this.leaders.size > 0 ? this.universe.random.pick([...this.leaders]) : undefined,
    );
  }

  /** Loses all that is on its way. */
  flush(): void {
    this.flushes++;
    for (const channel of this.channels.values()) channel.waiting = [];
  }

  /** Keeps the order, but may lose or repeat a message if the slots are in different processes. */
  sendBatch(name: string, message: Uint8Array, remote: boolean): void {
    const { universe, flushes } = this;
    const { random, weather, clock } = universe;
    if (remote && random.chance(weather.loseBatch)) return;
    const channel = this.channel(name);
    const copies = remote && random.chance(weather.repeat) ? [message, message.slice()] : [message];
    channel.arrivesAt = Math.max(
      channel.arrivesAt,
      clock.now() + (remote ? universe.latency() : random.int(0, 2)),
    );
    clock.at(channel.arrivesAt, () => {
      if (remote && flushes !== this.flushes) return;
      channel.waiting.push(...copies);
      this.deliver(name);
    });
  }

  onBatch(name: string, listener: Listener<Uint8Array>): void {
    this.channel(name).to = listener;
    this.deliver(name);
  }

  private deliver(name: string): void {
    const { to, waiting } = this.channel(name);
    if (to) for (const message of waiting.splice(0)) to.process.run(() => to.receive(message));
  }

  private channel(name: string): NonNullable<ReturnType<Network['channels']['get']>> {
    const channel = this.channels.get(name) ?? { arrivesAt: 0, waiting: [] };
    this.channels.set(name, channel);
    return channel;
  }

  private post<Message>(message: Message, addressee: () => Listener<Message> | undefined): void {
    const { universe, flushes } = this;
    const { random, weather } = universe;
    const text = JSON.stringify(message);
    const arrive = (): void => {
      const listener = flushes === this.flushes ? addressee() : undefined;
      listener?.process.run(() => listener.receive(JSON.parse(text) as Message));
    };
    if (!random.chance(weather.lose)) universe.after(universe.latency(), arrive);
    // A repeat can be far behind, so that it meets a later checkpoint or attempt.
    if (random.chance(weather.repeat)) universe.after(random.int(0, 4000), arrive);
  }
}
