import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SettingsError } from './settings.js';

/** 256 random bits, under a prefix by which logs and secret scanners know them. */
export function newSecret(): string {
  return `tm_${randomBytes(32).toString('base64url')}`;
}

export function isGeneratedSecret(secret: string): boolean {
  return /^tm_[\w-]{43}$/.test(secret);
}

export function adminTokenFile(dataDir: string): string {
  return join(dataDir, 'token');
}

/** The admin token kept in a data folder, if there is one. */
export function readAdminToken(dataDir: string): string | undefined {
  const file = adminTokenFile(dataDir);
  return existsSync(file) ? readFileSync(file, 'utf8').trim() || undefined : undefined;
}

/** Reads the data folder's admin token, and makes it first if need be. Processes that race get the same. */
export function ensureAdminToken(dataDir: string): string {
  const file = adminTokenFile(dataDir);
  if (!existsSync(file)) {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    // A link appears whole or not at all, and never replaces a file.
    const draft = `${file}.${randomBytes(6).toString('hex')}`;
    try {
      writeFileSync(draft, `${newSecret()}\n`, { mode: 0o600, flush: true });
      linkSync(draft, file);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    } finally {
      rmSync(draft, { force: true });
    }
  }
  const token = readAdminToken(dataDir);
  if (!token) throw new SettingsError(`${file} is empty. Delete it, and a new admin token will be made.`);
  return token;
}
