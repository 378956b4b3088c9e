import { randomBytes } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { Injectable } from '@nestjs/common';
import { Problem } from '../http/problem.js';
import { readConsoleFiles, type ConsoleFile } from './console-files.js';

export interface ConsoleAnswer {
  readonly headers: Record<string, string>;
  readonly body: Buffer | string;
}

const FOLDER = fileURLToPath(new URL('../../../console/', import.meta.url));
const PAGE = 'index.html';

/** Scripts only from our own files. The editor and the controls add `<style>` elements, which carry the nonce. */
const policyWith = (nonce: string): string =>
  [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "font-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');

@Injectable()
export class ConsoleService {
  private files: Promise<Map<string, ConsoleFile>> | undefined;

  /** A file of the console, or else its one page, which reads the path itself. */
  async answer(path: string, acceptEncoding = ''): Promise<ConsoleAnswer> {
    const files = await this.load();
    const file = path === PAGE ? undefined : files.get(path);
    const isAsset = path.startsWith('assets/');
    if (file) {
      const zipped = /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/.test(acceptEncoding);
      const headers = {
        'content-type': file.type,
        // An asset has the hash of its content in its name.
        'cache-control': isAsset ? 'public, max-age=31536000, immutable' : 'public, max-age=3600',
        vary: 'accept-encoding',
        ...(zipped && { 'content-encoding': 'gzip' }),
      };
      return { headers, body: zipped ? file.gzipped : file.bytes };
    }
    if (isAsset)
      throw new Problem(404, 'not-found', 'This version of the console has no such file. Reload the page.');

    const page = files.get(PAGE)!;
    const nonce = randomBytes(16).toString('base64');
    const headers = { 'content-type': page.type, 'content-security-policy': policyWith(nonce) };
    return { headers, body: page.bytes.toString().replace('STYLE_NONCE', nonce) };
  }

  private async load(): Promise<Map<string, ConsoleFile>> {
    const files = await (this.files ??= readConsoleFiles(FOLDER)).catch(() => undefined);
    if (files?.has(PAGE)) return files;
    this.files = undefined;
    throw new Problem(404, 'console-not-built', 'The console has not been built. Run `npm run build`.');
  }
}
