import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

test("the console's types are those of the OpenAPI document", () => {
  const script = fileURLToPath(new URL('generate-api-types.mjs', import.meta.url));
  expect(spawnSync(process.execPath, [script, '--check'], { encoding: 'utf8' })).toMatchObject({
    stderr: '',
    status: 0,
  });
});
