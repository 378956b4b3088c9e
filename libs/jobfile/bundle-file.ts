import { readFile, stat } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { JobError, messageOf } from '#core/errors.js';
import { type Bundle, BUNDLE_FORMAT, type JobArguments, MAX_BUNDLE_BYTES } from './bundle.js';

const MODULES = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs'];
const DOCUMENTS = ['.json', '.yaml', '.yml'];

/**
 * Reads a job's file into a bundle, without running it. Relative paths start from the file in a JSON or YAML job,
 * and from the current folder in code, as in any Node program.
 */
export async function bundleFile(path: string, { params, overrides }: JobArguments = {}): Promise<Bundle> {
  const file = resolve(path);
  const ending = extname(file).toLowerCase();
  const found = await stat(file).catch((error: NodeJS.ErrnoException) => {
    throw new JobError(
      error.code === 'ENOENT' ? `There is no job file ${file}.` : `Cannot read the job: ${messageOf(error)}.`,
    );
  });
  if (!found.isFile() || ![...MODULES, ...DOCUMENTS].includes(ending))
    throw new JobError(`${path} is not a job. Name a .ts, .js, .json or .yaml file.`);
  checkSize(path, found.size);

  const common = { bundleFormat: BUNDLE_FORMAT, params, overrides } as const;
  if (DOCUMENTS.includes(ending)) {
    const { parseJobText } = await import('./json/parse-text.js');
    return { ...common, kind: 'json', baseDir: dirname(file), job: parseJobText(await readFile(file), path) };
  }
  const { compileModule } = await import('./compile-module.js');
  const code = await compileModule(file);
  checkSize(path, Buffer.byteLength(JSON.stringify(code)));
  return { ...common, kind: 'module', baseDir: process.cwd(), code };
}

function checkSize(path: string, bytes: number): void {
  if (bytes > MAX_BUNDLE_BYTES)
    throw new JobError(
      `The job ${path} takes ${Math.ceil(bytes / 2 ** 20)} MiB with its imports, and the limit is ${MAX_BUNDLE_BYTES / 2 ** 20} MiB. Read large data through a source instead of importing it.`,
    );
}
