import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../../test/support/folders.js';
import { adminTokenFile, ensureAdminToken, isGeneratedSecret, readAdminToken } from './admin-token.js';

test('the token is made once, where only its owner can read it', () => {
  const folder = join(tempFolder(), 'data');
  expect(readAdminToken(folder)).toBeUndefined();
  const token = ensureAdminToken(folder);
  expect(isGeneratedSecret(token)).toBe(true);
  expect([ensureAdminToken(folder), readAdminToken(folder)]).toEqual([token, token]);
  expect(readdirSync(folder)).toEqual(['token']);
  expect([statSync(folder).mode & 0o077, statSync(adminTokenFile(folder)).mode & 0o077]).toEqual([0, 0]);
});
