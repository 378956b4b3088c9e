import { TidemarkClient } from '#client/client.js';
import { TidemarkError } from '#client/error.js';
import { CommandError, describeFailure, EXIT, exitCodeOf } from '../terminal/exit.js';
import { LineWriter } from '../terminal/line-writer.js';
import { clearProgress, tell } from '../terminal/progress.js';
import { safeLines, safeText } from '../terminal/safe-text.js';
import { findServer, type Server, type ServerFlags } from './find-server.js';

export interface SessionFlags extends ServerFlags {
  readonly json?: boolean;
}

const RETRY_NOTICE_MS = 10_000;

/** One command's dealings with a server, and its standard output. */
export class Session {
  /** Fails at once when there is no server. */
  readonly client: TidemarkClient;
  /** Rides out a restart of the server, for long work that `client` has begun. */
  readonly patient: TidemarkClient;
  private readonly server: Server;
  private readonly output = new LineWriter(process.stdout.fd, (error) => {
    if (error.code !== 'EPIPE') tell(`error: Cannot write the output: ${error.message}.`);
    process.exit(error.code === 'EPIPE' ? EXIT.done : EXIT.failed);
  });

  constructor(private readonly flags: SessionFlags) {
    const server = findServer(flags);
    let toldAt = -Infinity;
    const onRetry = (error: TidemarkError): void => {
      if (performance.now() - toldAt < RETRY_NOTICE_MS) return;
      toldAt = performance.now();
      tell(`${error.message} Trying again...`);
    };
    this.client = new TidemarkClient({ ...server, retryFor: 0 });
    this.patient = new TidemarkClient({ ...server, retryFor: '2m', onRetry });
    this.server = server;
  }

  /** Prints the server's answer as a line of JSON with `--json`, and otherwise as `view` has it. */
  show<T>(answer: T, view: (answer: T) => string): void {
    const text = this.flags.json ? safeText(JSON.stringify(answer)) : safeLines(view(answer));
    if (process.stdout.isTTY) clearProgress();
    if (text !== '') this.output.write(text);
  }

  /** Runs the command, and adds to a failure what only the command line can advise. */
  async run(command: () => Promise<void>): Promise<void> {
    try {
      await command();
    } catch (error) {
      const refusal = [error, (error as Error).cause].find((cause) => cause instanceof TidemarkError);
      if (refusal?.problem) this.show(refusal.problem, () => '');
      const advice = refusal === error && refusal && this.adviceOn(refusal);
      throw advice ? new CommandError(`${describeFailure(error)}\n${advice}`, exitCodeOf(error)) : error;
    } finally {
      this.output.flush();
    }
  }

  private adviceOn({ code, problem }: TidemarkError): string | undefined {
    const origin = this.server.foundIn ? `That address is from ${this.server.foundIn}. ` : '';
    if (code === 'unreachable')
      return `${origin}Start it with "tidemark start", or give its address with --url or TIDEMARK_URL.`;
    if (problem?.status === 401)
      return `${this.server.token ? 'Check' : 'No token was found. Set'} TIDEMARK_TOKEN, or name the server's data folder with --data-dir.`;
    if (problem?.lost) return 'To go on and lose that state, add --allow-lost-state.';
    return undefined;
  }
}
