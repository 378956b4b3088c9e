import { readJobManagerSettings, readTaskManagerSettings } from '#host/settings.js';

export type Role = 'jobmanager' | 'taskmanager';

/** Only a job manager has more than `close`. */
export interface Server {
  readonly url?: string;
  readonly token?: string;
  signInLink?(): Promise<string>;
  close(): Promise<void>;
}

/** Loads a server's code, and gives the function that starts it with the settings in an environment. */
export async function loadRole(role: Role): Promise<(environment: NodeJS.ProcessEnv) => Promise<Server>> {
  if (role === 'jobmanager') {
    const { startJobManager } = await import('../../jobmanager/server.js');
    return (environment) => startJobManager(readJobManagerSettings(environment));
  }
  const { startTaskManager } = await import('../../taskmanager/server.js');
  return (environment) => startTaskManager(readTaskManagerSettings(environment));
}
