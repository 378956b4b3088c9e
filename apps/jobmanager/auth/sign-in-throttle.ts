import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { isGeneratedSecret } from '#host/admin-token.js';
import { Problem } from '../http/problem.js';
import { hashOf } from './token.service.js';

const FREE_FAILURES = 20;
const FORGIVE_ONE_MS = 1000;
const REMEMBERED = 20_000;

/** Slows guessing: an address gets 20 wrong secrets, and then one a second. */
@Injectable()
export class SignInThrottle {
  /** For an address, or an address with one wrong secret: when all its failures will have been forgiven. */
  private readonly clearAt = new LRUCache<string, number>({ max: REMEMBERED });

  /** Gives what `check` finds for the secret. Throws if that is nothing, or if the address has to wait. */
  async attempt<T>(address: string, secret: string, check: () => Promise<T | undefined>): Promise<T> {
    const found = await check();
    if (found !== undefined) {
      // A secret that Tidemark made is beyond guessing, so its owner need not suffer for a neighbour's mistakes.
      // One that a person chose gets the same answer as a wrong one, or the guessing could go on at full speed.
      if (!isGeneratedSecret(secret)) this.refuseIfWaiting(address);
      return found;
    }
    // Sending the same wrong secret again is no new guess, and must not lock out others at that address.
    const repeat = `${address} ${hashOf(secret)}`;
    if (!this.clearAt.has(repeat)) this.charge(address);
    this.charge(repeat);
    throw new Problem(401, 'wrong-token', 'The token or code is wrong, or was revoked or used up.');
  }

  private charge(who: string): void {
    this.refuseIfWaiting(who);
    this.clearAt.set(who, Math.max(this.clearAt.get(who) ?? 0, performance.now()) + FORGIVE_ONE_MS);
  }

  private refuseIfWaiting(who: string): void {
    const waitMs = (this.clearAt.get(who) ?? 0) - performance.now() - (FREE_FAILURES - 1) * FORGIVE_ONE_MS;
    if (waitMs <= 0) return;
    const detail = 'Too many wrong tokens came from this address. Wait a moment.';
    throw new Problem(429, 'too-many-failures', detail, { retryAfterSeconds: Math.ceil(waitMs / 1000) });
  }
}
