import { readdir, realpath, stat } from 'node:fs/promises';
import type { Stats } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { JobError, messageOf } from '#core/errors.js';

/** Each is open at once, with a watermark and a buffer of its own. */
const MAX_FILES = 10_000;

export interface Listing {
  /** The folder that the names are relative to. */
  readonly root: string;
  readonly names: readonly string[];
}

const HIDDEN = /(^|[/\\])[._]/;
const WILDCARD = /[*?[{]/;

/** The files that an absolute path stands for: itself, those below a folder, or those that match a pattern. */
export async function listFiles(path: string): Promise<Listing> {
  const found = await statIfThere(path);
  if (found?.isFile()) return { root: dirname(path), names: [basename(path)] };
  if (found?.isDirectory()) return limited(path, path, await walk(path, '', []));
  if (found) throw new JobError(`${path} is neither a file nor a folder. For a pipe, use the stdin source.`);

  // A folder that exists is taken as written, whatever its name holds.
  let root = dirname(path);
  while (WILDCARD.test(root) && !(await statIfThere(root))) root = dirname(root);
  const pattern = relative(root, path).replaceAll('\\', '/');
  if (!WILDCARD.test(pattern)) return { root, names: [] };
  const { glob } = await import('tinyglobby');
  const names = await glob(pattern, { cwd: root, expandDirectories: false });
  return limited(
    path,
    root,
    names.filter((name) => !HIDDEN.test(name)),
  );
}

/** `above` has the folders on the way here, so that a link back to one of them is not followed. */
async function walk(root: string, folder: string, above: readonly string[]): Promise<string[]> {
  const real = await realpath(join(root, folder));
  if (above.includes(real)) return [];
  const names: string[] = [];
  const entries = await readdir(real, { withFileTypes: true }).catch((error: unknown) => {
    throw fileError('read', real, error);
  });
  for (const entry of entries.filter(({ name }) => !HIDDEN.test(name))) {
    const name = folder ? `${folder}/${entry.name}` : entry.name;
    const kind = entry.isSymbolicLink() ? await statIfThere(join(root, name)) : entry;
    if (kind?.isFile()) names.push(name);
    else if (kind?.isDirectory()) names.push(...(await walk(root, name, [...above, real])));
    if (names.length > MAX_FILES) break;
  }
  return names;
}

function limited(path: string, root: string, names: string[]): Listing {
  if (names.length > MAX_FILES)
    throw new JobError(
      `${path} has more files than the limit of ${MAX_FILES}. Give a narrower pattern, or join them.`,
    );
  return { root, names: names.sort() };
}

export async function statIfThere(path: string): Promise<Stats | undefined> {
  return stat(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT' || error.code === 'ENOTDIR') return undefined;
    throw fileError('read', path, error);
  });
}

/** A wrong path or permission fails the job. Anything else, such as a full disk, may pass and restarts it. */
export function fileError(verb: 'read' | 'write to', path: string, error: unknown): Error {
  const { code = '' } = error as NodeJS.ErrnoException;
  const lasting = /^E(ACCES|PERM|NOTDIR|ISDIR|EXIST|ROFS|LOOP|NAMETOOLONG)$|^ERR_INVALID/.test(code);
  return new (lasting ? JobError : Error)(`Cannot ${verb} ${path}: ${messageOf(error)}.`, { cause: error });
}

/**
 * Spreads files over subtasks by their names alone, so that subtasks agree even if they list the folder at
 * different moments. Names that count up, in digits or in letters, get indexes that do.
 */
export function indexOfFile(name: string): number {
  const pieces = name.match(/\d{1,9}|\D/g) ?? [];
  return pieces.reduce((sum, piece) => sum + (/\d/.test(piece) ? Number(piece) : piece.charCodeAt(0)), 0);
}
