// Builds the parts whose sources have changed since their last build. With --force, builds all.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';

const COMPILED = ['apps', 'libs', 'migrations', 'examples', 'bench', 'tools', 'test'];
const CONSOLE = join('apps', 'console');

const filesUnder = (folder) =>
  existsSync(folder)
    ? readdirSync(folder, { recursive: true })
        .map((name) => join(folder, name))
        .filter((path) => !path.includes('node_modules') && statSync(path).isFile())
    : [];

function build({ name, sources, command, afterwards }) {
  const hash = createHash('sha256');
  for (const path of ['package-lock.json', 'tsconfig.json', ...sources].sort())
    hash.update(path).update(readFileSync(path));
  const digest = hash.digest('hex');
  const stamp = join('dist', `.${name}.stamp`);
  if (!process.argv.includes('--force') && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest)
    return;

  console.error(`Building the ${name}...`);
  rmSync(stamp, { force: true });
  // Standard output belongs to the command that follows.
  const { status } = spawnSync(process.execPath, command, {
    stdio: ['ignore', process.stderr, process.stderr],
  });
  if (status !== 0) process.exit(status ?? 1);
  afterwards?.();
  writeFileSync(stamp, digest);
}

/** The compiler leaves the output of a deleted source behind, and it would end up in the package. */
function removeOrphans() {
  for (const output of COMPILED.flatMap((folder) => filesUnder(join('dist', folder)))) {
    const source = output.slice(`dist${sep}`.length).replace(/\.(js|js\.map|d\.ts)$/, '.ts');
    if (!existsSync(source)) rmSync(output);
  }
}

// npm also calls this when a project links to an installed package, which has no sources.
if (!existsSync('tsconfig.json')) process.exit(0);

build({
  name: 'server',
  sources: COMPILED.flatMap(filesUnder).filter(
    (path) => path.endsWith('.ts') && !path.endsWith('.test.ts') && !path.startsWith(CONSOLE),
  ),
  command: ['node_modules/@nestjs/cli/bin/nest.js', 'build'],
  afterwards() {
    removeOrphans();
    chmodSync('dist/apps/cli/main.js', 0o755);
  },
});
build({
  name: 'console',
  sources: [CONSOLE, join('libs', 'jobfile', 'json')].flatMap(filesUnder),
  command: ['node_modules/vite/bin/vite.js', 'build', CONSOLE, '--logLevel', 'warn'],
});
