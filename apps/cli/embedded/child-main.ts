// The entry point of the job manager and the task manager that `tidemark start` supervises.
import { JobError, messageOf } from '#core/errors.js';
import type { FromChild, ToChild } from './child.js';
import type { Role, Server } from './roles.js';

const send = (message: FromChild): void => void process.send?.(message, () => undefined);

// Without its supervisor it would only stand in the way of the next one.
process.on('disconnect', () => process.exit(1));
if (!process.connected) process.exit(1);
// A service manager signals all processes at once, but they have to stop in order, which is the supervisor's business.
process.on('SIGTERM', () => undefined);

const loading = import('./roles.js').then(({ loadRole }) => loadRole(process.argv[2] as Role));
let server: Server | undefined;

async function obey(message: ToChild): Promise<void> {
  if (message.type === 'stop') {
    await server?.close();
    process.exit(0);
  }
  try {
    server = await (await loading)({ ...process.env, ...message.settings });
    send({ type: 'ready', url: server.url, token: server.token, signInLink: await server.signInLink?.() });
  } catch (error) {
    const isOurFault = error instanceof Error && !(error instanceof JobError);
    send({ type: 'refused', reason: (isOurFault && error.stack) || messageOf(error) });
  }
}

process.on('message', (message: ToChild) => void obey(message));
