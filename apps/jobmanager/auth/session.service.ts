import { Injectable } from '@nestjs/common';
import { newSecret } from '#host/admin-token.js';
import type { SignIn, SignInLink } from '#rest/access.js';
import { Postgres } from '#storage/database/postgres.js';
import type { Credential } from './access.js';
import { AuditService } from './audit.service.js';
import { SignInThrottle } from './sign-in-throttle.js';
import { hashOf, TokenService } from './token.service.js';

export const SESSION_MS = 7 * 86_400_000;
const CODE_MS = 3_600_000;

/** Browsers' sessions. They are in Postgres, so any job manager honours them, and they end with their token. */
@Injectable()
export class SessionService {
  constructor(
    private readonly postgres: Postgres,
    private readonly tokens: TokenService,
    private readonly throttle: SignInThrottle,
    private readonly audit: AuditService,
  ) {}

  async signIn(request: SignIn, address: string): Promise<{ credential: Credential; secret: string }> {
    const credential = await ('token' in request
      ? this.throttle.attempt(address, request.token, () => this.tokens.find(request.token))
      : this.throttle.attempt(address, request.code, () => this.redeem(request.code)));
    const { secret } = await this.issue('session', credential, SESSION_MS);
    await this.audit.record({ ...credential, address }, 'session.start');
    return { credential, secret };
  }

  async find(secret: string): Promise<Credential | undefined> {
    const [session] = await this.postgres.query<{ token_hash: string }>(
      `SELECT token_hash FROM tidemark.sessions WHERE hash = $1 AND kind = 'session' AND expires_at > now()`,
      [hashOf(secret)],
    );
    return session && this.tokens.findByHash(session.token_hash);
  }

  async signOut(secret: string): Promise<void> {
    await this.postgres.query('DELETE FROM tidemark.sessions WHERE hash = $1', [hashOf(secret)]);
  }

  /** The code is in the link's fragment, which a browser sends to no server and so to no log. */
  async createLink(origin: string, credential: Credential = this.tokens.admin): Promise<SignInLink> {
    const { secret: code, expiresAt } = await this.issue('code', credential, CODE_MS);
    return { url: `${origin}/console/sign-in#code=${code}`, code, expiresAt: expiresAt.toISOString() };
  }

  private async redeem(code: string): Promise<Credential | undefined> {
    const [used] = await this.postgres.query<{ token_hash: string }>(
      `DELETE FROM tidemark.sessions WHERE hash = $1 AND kind = 'code' AND expires_at > now() RETURNING token_hash`,
      [hashOf(code)],
    );
    return used && this.tokens.findByHash(used.token_hash);
  }

  private async issue(
    kind: 'session' | 'code',
    credential: Credential,
    lifetimeMs: number,
  ): Promise<{ secret: string; expiresAt: Date }> {
    const secret = newSecret();
    const [row] = await this.postgres.query<{ expires_at: Date }>(
      `WITH expired AS (DELETE FROM tidemark.sessions WHERE expires_at <= now())
       INSERT INTO tidemark.sessions (hash, kind, token_hash, expires_at)
       VALUES ($1, $2, $3, now() + $4 * interval '1 ms') RETURNING expires_at`,
      [hashOf(secret), kind, credential.hash, lifetimeMs],
    );
    return { secret, expiresAt: row!.expires_at };
  }
}
