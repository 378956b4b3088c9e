import { join } from 'node:path';
import { expect, it } from 'vitest';
import { JobError } from '#core/errors.js';
import { project } from '../../test/cli/project.js';
import type { JobArguments } from './bundle.js';
import { bundleFile } from './bundle-file.js';
import { planBundle } from './plan-bundle.js';

const bundle = (code: string, given?: JobArguments, name = 'job.ts') =>
  bundleFile(join(project({ [name]: code }), name), given);
const job = (body: string) =>
  `import { defineJob, sources } from 'tidemark';\nexport default defineJob('a', (env) => {\n${body}\n});`;

it('plans a module in another process, with its parameters and overrides', async () => {
  const code = job(
    'setInterval(() => {}, 1000); env.from(sources.elements([1])).id(env.params.id + process.pid).print();',
  );
  const plan = await planBundle(
    await bundle(code, { params: { id: 'pid-' }, overrides: { parallelism: 3 } }),
  );
  expect(plan.settings.parallelism).toBe(3);
  expect(plan.nodes[0]!.id).toMatch(/^pid-\d+$/);
  expect(plan.nodes[0]!.id).not.toBe(`pid-${process.pid}`);
});

it('plans a CommonJS job', async () => {
  const code = `const t = require('tidemark'); module.exports = t.defineJob('old', (env) => env.from(t.sources.elements([1])).print());`;
  expect((await planBundle(await bundle(code, {}, 'job.cjs'))).name).toBe('old');
});

it.each([
  ['throws', job('null.x;'), {}, /^TypeError: .*\n {4}at .*job\.ts:3:/],
  [
    'is refused by the API',
    job("env.from(sources.elements([1])).id('a.b');"),
    {},
    /\n {4}at .*job\.ts:3:[^\n]*$/,
  ],
  ['exports no job', 'export const a = 1;', {}, /exports no job/],
  ['exits', 'process.exit(0);', {}, /calls process\.exit/],
  ['loops for ever', 'for (;;);', { timeoutMs: 500 }, /took more than 0\.5 s/],
  [
    'fills the memory',
    'const kept = []; for (;;) kept.push(Buffer.alloc(1e6, 1));',
    { memoryMb: 200 },
    /more than 200 MB/,
  ],
])('refuses a module that %s', async (_, code, limits, message) => {
  const planned = planBundle(await bundle(code), { timeoutMs: 60_000, memoryMb: 512, ...limits });
  await expect(planned).rejects.toThrow(JobError);
  await expect(planned).rejects.toThrow(message);
});

it.each([
  ['const a = ;', /job\.ts:1:10/],
  ["import { windws } from 'tidemark'; windws();", /Did you mean to import "windows"/],
  ["import 'not-installed';", /Install that package/],
  ["import 'tidemark/testing';", /but not "tidemark\/testing"/],
])('says why `%s` does not compile', async (code, message) => {
  await expect(bundle(code)).rejects.toThrow(message);
});
