/**
 * A bundle holds no copy of Tidemark. It takes the API of whichever installation runs it from this global, which
 * works in any folder and any thread without a loader hook. The name is part of the bundle format.
 */
const GLOBAL_NAME = 'tidemark.api';

/** Lets bundles that are loaded in this thread import `tidemark`. */
export async function provideApi(): Promise<void> {
  Object.assign(globalThis, { [Symbol.for(GLOBAL_NAME)]: await import('#sdk/index.js') });
}

/** The module that stands for `tidemark` in a bundle. It names each export, so that a misspelt import is refused. */
export async function apiStandIn(): Promise<string> {
  const names = Object.keys(await import('#sdk/index.js'));
  return `export const { ${names.join(', ')} } = globalThis[Symbol.for('${GLOBAL_NAME}')];`;
}
