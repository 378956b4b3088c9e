// The packed files, in a project outside the checkout that has only the dependencies which the package declares.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { ROOT, tempFolder } from './support/folders.js';
import { freePort } from './support/ports.js';
import { onCleanup } from './support/cleanup.js';
import { waitFor } from './support/wait.js';

const project = tempFolder();
const installed = join(project, 'node_modules', 'tidemark');
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const env = { PATH: process.env.PATH, HOME: process.env.HOME };

const exec = (file: string, args: string[], cwd = project) => promisify(execFile)(file, args, { cwd, env });
const node = (...args: string[]) => exec(process.execPath, args);
const tidemark = (...args: string[]) => node(join(installed, manifest.bin.tidemark), ...args);

function link(name: string): void {
  const path = join(project, 'node_modules', name);
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules', name), path);
}

beforeAll(async () => {
  await exec('npm', ['pack', '--ignore-scripts', '--pack-destination', project], ROOT);
  mkdirSync(installed, { recursive: true });
  await exec('tar', ['-xzf', `tidemark-${manifest.version}.tgz`, '-C', installed, '--strip-components=1']);
  Object.keys(manifest.dependencies).forEach(link);
  await tidemark('init');
  const { devDependencies } = JSON.parse(readFileSync(join(project, 'package.json'), 'utf8'));
  Object.keys(devDependencies)
    .filter((name) => !(name in manifest.dependencies))
    .forEach(link);
});

it('holds the console, the migrations and the types, and no source, test or benchmark', () => {
  const files = readdirSync(installed, { recursive: true }) as string[];
  expect(files).toEqual(
    expect.arrayContaining([
      'dist/console/index.html',
      'dist/migrations/index.js',
      'dist/libs/sdk/index.d.ts',
    ]),
  );
  expect(
    files.filter((file) => /(?<!\.d)\.tsx?$|\.map$|\.test\.|^dist\/(bench|examples|test|tools)/.test(file)),
  ).toEqual([]);
});

it.each([
  ['tidemark', /nestjs|typeorm|bullmq|fastify|esbuild|ioredis|\/pg\/|kafka\/dist|dist\/apps/],
  ['tidemark/client', /node_modules\/(?!tidemark|eventsource-parser)/],
])('loads no server for %s', async (name, unwanted) => {
  const hooks = `export function load(url, context, next) { process._rawDebug(url); return next(url, context); }`;
  writeFileSync(join(project, 'hooks.mjs'), hooks);
  const { stderr } = await node(
    '--no-warnings',
    '--loader',
    './hooks.mjs',
    '--input-type=module',
    '-e',
    `import '${name}'`,
  );
  const loaded = stderr.split('\n');
  expect(loaded).toContainEqual(expect.stringContaining('/tidemark/dist/libs/'));
  expect(loaded.filter((url) => unwanted.test(url))).toEqual([]);
});

it('makes a project that type-checks and passes its test, and never writes over one', async () => {
  // With the package's own declarations checked too: one that imports what is not installed would become `any`.
  writeFileSync(join(project, 'client.ts'), "export * from 'tidemark/client';");
  const checked = await node('node_modules/typescript/bin/tsc', '--skipLibCheck', 'false').catch(
    (error) => error,
  );
  expect(
    checked.stdout
      .split('\n')
      .filter((line: string) => /^(node_modules\/tidemark\/|[\w.]+\(|error)/.test(line)),
  ).toEqual([]);
  expect((await node('node_modules/vitest/vitest.mjs', 'run')).stdout).toMatch(/1 passed/);
  await expect(tidemark('init')).rejects.toThrow('already has job.ts');
});

it("shows the demo's results, serves the console and runs the project's job", async () => {
  const port = await freePort();
  const server = tidemark('start', '--demo', '--port', `${port}`);
  onCleanup(() => (server.child.kill('SIGINT'), server));
  let output = '';
  for (const stream of [server.child.stdout!, server.child.stderr!])
    stream.on('data', (text) => (output += text));
  await waitFor('the server', () => output.includes('Tidemark is ready'));

  expect(await (await fetch(`http://127.0.0.1:${port}/console/`)).text()).toContain('<script');
  await tidemark('submit', 'job.ts');
  await tidemark('send', 'clicks', 'clicks.jsonl');
  await tidemark('stop', 'url-views', '--drain');
  const local = await tidemark('run', 'job.ts', '--input', 'clicks=clicks.jsonl');
  const sorted = (text: string) => text.trim().split('\n').sort();
  expect(sorted((await tidemark('tail', 'url-views')).stdout)).toEqual(sorted(local.stdout));
  expect(sorted(local.stdout)).toHaveLength(4);
  await waitFor('a window of the demo', () =>
    /\d\d:\d\d:\d0 to \d\d:\d\d:\d0 +\/\S* +\d+ views +\d+ visitors/.test(output),
  );
});
