import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { messageOf } from '#core/errors.js';
import { CommandError } from '../terminal/exit.js';
import { tell } from '../terminal/progress.js';
import { PROJECT_FILES, SHARED_FILES } from './project-files.js';

interface Manifest {
  readonly scripts?: Record<string, string>;
  readonly dependencies?: Record<string, string>;
  readonly devDependencies?: Record<string, string>;
}

const OWN_MANIFEST = createRequire(import.meta.url).resolve('tidemark/package.json');
const TOOLS = ['@types/node', 'typescript', 'vitest'];

/** Writes a small project. It replaces no file, and only adds to a `package.json` that is there. */
export async function createProject(target: string): Promise<void> {
  const folder = resolve(target);
  const taken = Object.keys(PROJECT_FILES).filter((name) => existsSync(join(folder, name)));
  if (taken.length > 0)
    throw new CommandError(
      `${folder} already has ${taken.join(', ')}. Nothing was written. Name another folder.`,
    );

  const files = {
    ...PROJECT_FILES,
    ...Object.fromEntries(Object.entries(SHARED_FILES).filter(([name]) => !existsSync(join(folder, name)))),
    'package.json': `${JSON.stringify(await manifestFor(folder), null, 2)}\n`,
  };
  await mkdir(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text);

  const way = relative('', folder);
  const steps = [
    ...(way ? [`cd ${/^[\w./-]+$/.test(way) ? way : JSON.stringify(way)}`] : []),
    'npm install',
    'npm test',
    'npm run local',
  ];
  tell(
    `Wrote ${Object.keys(files).join(', ')} in ${folder}. Next:\n\n${steps.map((step) => `  ${step}\n`).join('')}`,
  );
}

async function manifestFor(folder: string): Promise<Manifest> {
  const own = await readManifest(OWN_MANIFEST);
  const path = join(folder, 'package.json');
  const present: Manifest & Record<string, unknown> = existsSync(path)
    ? { ...(await readManifest(path)) }
    : {
        name: basename(folder)
          .toLowerCase()
          .replace(/[^a-z0-9]+/g, '-'),
        private: true,
        type: 'module',
      };
  const isMissing = ([name]: readonly string[]): boolean =>
    !present.dependencies?.[name!] && !present.devDependencies?.[name!];
  // The project depends on the very installation that made it. A bare name would fetch whatever the registry has.
  const dependencies = [['tidemark', `file:${dirname(OWN_MANIFEST)}`] as const];
  const tools = TOOLS.map((name) => [name, own.devDependencies![name]!] as const);
  // The test script of `npm init` only fails.
  const scripts = Object.entries(present.scripts ?? {}).filter(
    ([, command]) => !command.includes('no test specified'),
  );
  return {
    ...present,
    scripts: {
      local: 'tidemark run job.ts --input clicks=clicks.jsonl',
      submit: 'tidemark submit job.ts',
      test: 'vitest run',
      typecheck: 'tsc',
      ...Object.fromEntries(scripts),
    },
    dependencies: { ...present.dependencies, ...Object.fromEntries(dependencies.filter(isMissing)) },
    devDependencies: { ...present.devDependencies, ...Object.fromEntries(tools.filter(isMissing)) },
  };
}

async function readManifest(path: string): Promise<Manifest> {
  try {
    return JSON.parse(await readFile(path, 'utf8')) as Manifest;
  } catch (error) {
    throw new CommandError(`Cannot read ${path}: ${messageOf(error)}. Nothing was written.`);
  }
}
