import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './folders.js';

export interface Certificate {
  readonly cert: string;
  readonly key: string;
  readonly paths: { readonly cert: string; readonly key: string };
}

/** A self-signed certificate for 127.0.0.1 and its key, in PEM. */
export function makeCertificate(): Certificate {
  const folder = tempFolder();
  const paths = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
  const request =
    'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-out', paths.cert, '-keyout', paths.key], {
    stdio: 'pipe',
  });
  return { cert: readFileSync(paths.cert, 'utf8'), key: readFileSync(paths.key, 'utf8'), paths };
}
