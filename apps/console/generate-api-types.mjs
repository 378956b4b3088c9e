// Writes src/api/schema.d.ts from the OpenAPI document of the built job manager. With --check it only compares.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import openApiTypes, { astToString } from 'openapi-typescript';
import { format, resolveConfig } from 'prettier';
import { openApiDocument } from '../../dist/apps/jobmanager/openapi-document.js';

const file = fileURLToPath(new URL('src/api/schema.d.ts', import.meta.url));

const document = JSON.parse(JSON.stringify(await openApiDocument()));
document.paths = Object.fromEntries(
  Object.entries(document.paths).filter(([path]) => path.startsWith('/api/')),
);

// Without the comments, a reworded description leaves the file as it is.
const types = astToString(await openApiTypes(document, { defaultNonNullable: false, alphabetize: true }), {
  formatOptions: { removeComments: true },
});
const header = '// Generated from the OpenAPI document by `npm run console:types`. Do not edit.\n\n';
const text = await format(header + types, { ...(await resolveConfig(file)), filepath: file });

if (!process.argv.includes('--check')) writeFileSync(file, text);
else if (readFileSync(file, 'utf8') !== text) {
  console.error("The REST API has changed since the console's types were made. Run `npm run console:types`.");
  process.exitCode = 1;
}
