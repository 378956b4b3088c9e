import { EXIT, exitWith } from '../terminal/exit.js';
import { loadRole, type Role } from './roles.js';
import { stopSignal, whenAborted } from './stop-signal.js';

/** Runs one process of a cluster until it is told to stop. */
export async function serve(role: Role): Promise<never> {
  const startServer = await loadRole(role);
  const stop = stopSignal();
  // A task manager may wait for a job manager for as long as it takes, and has nothing to hand over until then.
  const server = await Promise.race([startServer(process.env), whenAborted(stop)]);
  await whenAborted(stop);
  await server?.close();
  return exitWith(EXIT.done);
}
