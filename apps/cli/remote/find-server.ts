import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';

export interface ServerFlags {
  readonly url?: string;
  readonly dataDir?: string;
}

export interface Server {
  readonly url: string | undefined;
  readonly token: string | undefined;
  /** The data folder, if the address was taken from there. */
  readonly foundIn?: string;
}

const LOOPBACK = /^https?:\/\/(127\.0\.0\.1|localhost|\[::1\])(:\d+)?(\/|$)/;

/** Flags come first, then the environment, and then what `tidemark start` left in its data folder. */
export function findServer(
  flags: ServerFlags,
  env: NodeJS.ProcessEnv = process.env,
  cwd = process.cwd(),
): Server {
  const named = flags.dataDir ?? (env.TIDEMARK_DATA_DIR || undefined);
  const folder = named === undefined ? likelyFolders(cwd).find(isOwnDataFolder) : resolve(cwd, named);
  const read = (name: string): string | undefined => {
    const path = folder && join(folder, name);
    return path && statSync(path, { throwIfNoEntry: false }) ? readFileSync(path, 'utf8').trim() : undefined;
  };
  const given = flags.url ?? (env.TIDEMARK_URL || undefined);
  const url = given ?? read('url');
  // A token that was merely found is not shown to some other machine.
  const mayUseToken = named !== undefined || url === undefined || LOOPBACK.test(url) || url === read('url');
  const token = env.TIDEMARK_TOKEN || (mayUseToken ? read('token') : undefined);
  return { url, token, foundIn: url === given ? undefined : folder };
}

/** In this folder and each above it, and last in the checkout, where `npm start` keeps its data. */
function likelyFolders(cwd: string): string[] {
  const folders = [cwd];
  while (dirname(folders.at(-1)!) !== folders.at(-1)) folders.push(dirname(folders.at(-1)!));
  const installation = dirname(createRequire(import.meta.url).resolve('tidemark/package.json'));
  return [...folders, installation].map((folder) => join(folder, '.tidemark'));
}

/** Someone else's, as in `/tmp`, could send this user's jobs and token anywhere. */
function isOwnDataFolder(folder: string): boolean {
  try {
    const { uid } = statSync(folder);
    return uid === (process.getuid?.() ?? uid);
  } catch {
    return false;
  }
}
