import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { isGeneratedSecret } from '#host/admin-token.js';
import { Problem } from '../http/problem.js';

const FREE_FAILURES = 20;
const FORGIVE_ONE_MS = 1000;
const REMEMBERED_ADDRESSES = 10_000;

/** Slows guessing: an address gets 20 wrong secrets, and then one a second. */
@Injectable()
export class SignInThrottle {
  /** For each address, when all its failures will have been forgiven. */
  private readonly clearAt = new LRUCache<string, number>({ max: REMEMBERED_ADDRESSES });

  /** Gives what `check` finds for the secret. Throws if that is nothing, or if the address has to wait. */
  async attempt<T>(address: string, secret: string, check: () => Promise<T | undefined>): Promise<T> {
    const found = await check();
    // A secret that Tidemark made is beyond guessing, so its owner need not suffer for a neighbour's mistakes.
    // One that a person chose gets the same answer as a wrong one, or the guessing could go on at full speed.
    if (found !== undefined && isGeneratedSecret(secret)) return found;
    this.refuseIfWaiting(address);
    if (found !== undefined) return found;
    const now = performance.now();
    this.clearAt.set(address, Math.max(this.clearAt.get(address) ?? now, now) + FORGIVE_ONE_MS);
    throw new Problem(401, 'wrong-token', 'The token or code is wrong, or was revoked or used up.');
  }

  private refuseIfWaiting(address: string): void {
    const waitMs = (this.clearAt.get(address) ?? 0) - performance.now() - (FREE_FAILURES - 1) * FORGIVE_ONE_MS;
    if (waitMs <= 0) return;
    throw new Problem(429, 'too-many-failures', 'Too many wrong tokens came from this address. Wait a moment.', {
      retryAfterSeconds: Math.ceil(waitMs / 1000),
    });
  }
}
