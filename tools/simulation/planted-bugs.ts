import type { LoadHook } from 'node:module';

interface Bug {
  readonly file: string;
  readonly right: RegExp;
  readonly wrong: string;
}

/** Mistakes that are made in the real code as it is loaded, to show that the simulation notices them. */
export const BUGS: Readonly<Record<string, Bug>> = {
  /** Slots are told to commit without waiting for the checkpoint to be stored. */
  'commit-early': {
    file: 'apps/jobmanager/scheduling/job-driver.js',
    right: /await (store\.save\(.*\));/,
    wrong: '$1.catch((error) => this.end(error));',
  },
  /** A checkpoint is complete as soon as one task manager has sent its snapshots. */
  'partial-checkpoint': {
    file: 'apps/jobmanager/checkpoints/coordinator.js',
    right: /snapshots\.size < situation\.parallelism/,
    wrong: 'snapshots.size === 0',
  },
  /** A restored sink does not repeat the commit of its checkpoint. */
  'forgotten-commit': {
    file: 'libs/core/operators/sink-runner.js',
    right: /restore\?\.skipCommits/,
    wrong: 'true',
  },
};

let planted: Bug | undefined;

export function initialize(name: string): void {
  planted = BUGS[name];
}

export const load: LoadHook = async (url, context, next) => {
  const loaded = await next(url, context);
  if (!planted || !url.endsWith(planted.file)) return loaded;
  const source = Buffer.from(loaded.source as Uint8Array).toString();
  if (!planted.right.test(source)) throw new Error(`${planted.file} no longer has ${String(planted.right)}.`);
  return { ...loaded, source: source.replace(planted.right, planted.wrong) };
};
