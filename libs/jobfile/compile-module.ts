import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, type BuildFailure, formatMessages, type Loader, type Plugin } from 'esbuild';
import { JobError } from '#core/errors.js';
import { apiStandIn } from './installation.js';

const FILE_META = '__tidemarkFileMeta';

/** Makes one ES module of a job's file and all that it imports, other than Node and Tidemark. */
export async function compileModule(path: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [path],
    absWorkingDir: dirname(path),
    outfile: 'job.bundle.js',
    write: false,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
    // What cannot be bundled, such as a computed name or a native addon, is looked for beside the job's file.
    supported: { 'dynamic-import': false },
    banner: {
      js: `import { createRequire as __tidemarkRequire } from 'node:module'; const require = __tidemarkRequire(${JSON.stringify(pathToFileURL(path))});`,
    },
    define: {
      'import.meta': FILE_META,
      __filename: `${FILE_META}.filename`,
      __dirname: `${FILE_META}.dirname`,
    },
    plugins: [runningInstallation, ownLocations],
  }).catch(explainFailure);
  const output = (ending: string): string => outputFiles.find((file) => file.path.endsWith(ending))!.text;
  return `${output('.js')}${inlineSourceMap(output('.map'), dirname(path))}`;
}

const runningInstallation: Plugin = {
  name: 'tidemark',
  setup(bundler) {
    bundler.onResolve({ filter: /^tidemark(\/|$)/ }, ({ path }) => {
      if (path === 'tidemark') return { path, namespace: 'installation' };
      if (path === 'tidemark/client') return { path: createRequire(import.meta.url).resolve(path) };
      return { errors: [{ text: `A job can import "tidemark" and "tidemark/client", but not "${path}".` }] };
    });
    bundler.onLoad({ filter: /^/, namespace: 'installation' }, async () => ({
      contents: await apiStandIn(),
    }));
  },
};

/** Keeps `import.meta.url` and `__dirname` pointing at the file that says them, so that it finds its neighbours. */
const ownLocations: Plugin = {
  name: 'own-locations',
  setup(bundler) {
    bundler.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      if (!/import\.meta|__dirname|__filename/.test(source)) return undefined;
      const meta = JSON.stringify({ url: pathToFileURL(path), filename: path, dirname: dirname(path) });
      return {
        // With no line break, so that every line keeps its number.
        contents: `const ${FILE_META} = ${meta};${source.replace(/^#!/, '//')}`,
        loader: extname(path).replace(/^\.[cm]?/, '') as Loader,
      };
    });
  },
};

/** A bundle is loaded far from its sources, so their paths are made absolute. */
function inlineSourceMap(text: string, folder: string): string {
  const map = JSON.parse(text) as { sources: string[] };
  const base = pathToFileURL(resolve(folder, 'job.bundle.js'));
  map.sources = map.sources.map((source) => new URL(source, base).href);
  return `//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
}

async function explainFailure(failure: BuildFailure): Promise<never> {
  if (!Array.isArray(failure.errors)) throw failure;
  const errors = failure.errors.slice(0, 10).map((error) => ({
    ...error,
    pluginName: '',
    text: error.text.replace('installation:tidemark', 'tidemark'),
    // The bundler's own notes speak of its settings, which a job's author cannot reach.
    notes: remedies(error.text)
      .concat(error.notes.map((note) => note.text).filter((text) => text.startsWith('Did you mean')))
      .map((text) => ({ text })),
  }));
  const texts = await formatMessages(errors, { kind: 'error', color: false });
  throw new JobError(`The job does not compile.\n\n${texts.join('').trimEnd()}`);
}

function remedies(problem: string): string[] {
  if (/^Could not resolve "[^./]/.test(problem)) return ["Install that package in the job's project."];
  if (problem.includes('".node" files'))
    return ['A native addon cannot be bundled. Load its package with createRequire(import.meta.url).'];
  return [];
}
