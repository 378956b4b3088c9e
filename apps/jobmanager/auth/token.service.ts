import { hash as digest } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { DataSource } from 'typeorm';
import { isGeneratedSecret, newSecret } from '#host/admin-token.js';
import type { JobManagerSettings } from '#host/settings.js';
import type { CreatedToken, CreateToken, Identity, TokenInfo, TokenList } from '#rest/access.js';
import { Token } from '#storage/access/token.entity.js';
import { sqlOf } from '#storage/database/data-source.js';
import { codeOf, UNIQUE_VIOLATION } from '#storage/database/failures.js';
import { Problem } from '../http/problem.js';
import { SETTINGS } from '../tokens.js';
import type { Actor, Credential } from './access.js';
import { AuditService } from './audit.service.js';

/** The name of the token that the settings or the data folder give. */
const ADMIN = 'admin';

/** How long a token is believed without asking again, and so how long other job managers take to see it revoked. */
const CACHE_MS = 1000;

/** Secrets are 256 random bits, which a slow hash would make no harder to guess. */
export const hashOf = (secret: string): string => digest('sha256', secret);

@Injectable()
export class TokenService {
  readonly admin: Credential;
  private readonly cache = new LRUCache<string, Credential>({ max: 10_000, ttl: CACHE_MS });
  /** Requests that come together with one token share a query. */
  private readonly lookups = new Map<string, Promise<Credential | undefined>>();

  constructor(
    private readonly dataSource: DataSource,
    private readonly audit: AuditService,
    @Inject(SETTINGS) settings: JobManagerSettings,
  ) {
    this.admin = { name: ADMIN, role: 'admin', hash: hashOf(settings.adminToken!) };
  }

  async find(secret: string): Promise<Credential | undefined> {
    const hash = hashOf(secret);
    return hash === this.admin.hash || isGeneratedSecret(secret) ? this.findByHash(hash) : undefined;
  }

  async findByHash(hash: string): Promise<Credential | undefined> {
    if (hash === this.admin.hash) return this.admin;
    const known = this.cache.get(hash) ?? this.lookups.get(hash);
    if (known) return known;
    const lookup = this.load(hash).finally(() => this.lookups.delete(hash));
    this.lookups.set(hash, lookup);
    return lookup;
  }

  async list(): Promise<TokenList> {
    const tokens = await this.dataSource.manager.find(Token, { order: { name: 'ASC' } });
    return { tokens: tokens.map(describe) };
  }

  async create(request: CreateToken, actor: Actor): Promise<CreatedToken> {
    const { name, role } = request;
    const taken = new Problem(409, 'token-exists', `There is a token called "${name}". Choose another name.`);
    if (name === ADMIN) throw taken;
    const secret = newSecret();
    const topics = request.role === 'writer' ? request.topics : [];
    const token = { name, role, topics, hash: hashOf(secret), createdAt: new Date(), createdBy: actor.name };
    try {
      await this.dataSource.transaction(async (manager) => {
        await manager.insert(Token, token);
        await this.audit.record(
          actor,
          'token.create',
          { target: name, detail: { role, topics } },
          sqlOf(manager),
        );
      });
    } catch (error) {
      throw codeOf(error) === UNIQUE_VIOLATION ? taken : error;
    }
    return { ...describe(token), token: secret };
  }

  async revoke(name: string, actor: Actor): Promise<void> {
    if (name === ADMIN) {
      const detail =
        'To replace the admin token, change TIDEMARK_TOKEN or delete the file "token" in the data folder, and restart.';
      throw new Problem(409, 'admin-token', detail);
    }
    await this.dataSource.transaction(async (manager) => {
      const { affected } = await manager.delete(Token, { name });
      if (!affected) throw new Problem(404, 'token-not-found', `There is no token called "${name}".`);
      await this.audit.record(actor, 'token.revoke', { target: name }, sqlOf(manager));
    });
    await Promise.allSettled(this.lookups.values());
    this.cache.clear();
  }

  private async load(hash: string): Promise<Credential | undefined> {
    const token = await this.dataSource.manager.findOneBy(Token, { hash });
    if (!token) return undefined;
    const credential = { ...identityOf(token), hash };
    this.cache.set(hash, credential);
    return credential;
  }
}

export function identityOf({ name, role, topics }: Identity): Identity {
  return role === 'writer' ? { name, role, topics } : { name, role };
}

function describe(token: Token): TokenInfo {
  return { ...identityOf(token), createdAt: token.createdAt.toISOString(), createdBy: token.createdBy };
}
