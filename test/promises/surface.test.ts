// A failure here is a change to what users were promised. If it only adds, run `npm run promises:renew`.
import type { Command } from 'commander';
import { expect, it } from 'vitest';
import { createProgram } from '../../apps/cli/program.js';
import { openApiDocument } from '../../apps/jobmanager/openapi-document.js';
import { publicTypes } from './public-types.js';

function usage(command: Command, path: string): string[] {
  const args = command.registeredArguments.map((one) =>
    one.required ? `<${one.name()}>` : `[${one.name()}]`,
  );
  const flags = command.options.map(
    ({ flags, argChoices, mandatory }) =>
      `  ${flags}${argChoices ? ` (${argChoices.join(' | ')})` : ''}${mandatory ? ' required' : ''}`,
  );
  return [
    [path, ...args].join(' '),
    ...flags,
    ...command.commands.flatMap((sub) => usage(sub, `${path} ${sub.name()}`)),
  ];
}

it('keeps the commands and their flags', async () => {
  await expect(`${usage(createProgram(), 'tidemark').join('\n')}\n`).toMatchFileSnapshot(
    'snapshots/commands.txt',
  );
});

it('keeps the OpenAPI document', async () => {
  await expect(`${JSON.stringify(await openApiDocument(), null, 2)}\n`).toMatchFileSnapshot(
    'snapshots/openapi.json',
  );
});

it('keeps the exported types', async () => {
  const types = publicTypes({
    tidemark: 'libs/sdk/index.d.ts',
    'tidemark/testing': 'libs/sdk/testing.d.ts',
    'tidemark/client': 'libs/client/index.d.ts',
  });
  await expect(types).toMatchFileSnapshot('snapshots/types.txt');
});
