import type { CreatedToken, CreateToken, Identity, SignInLink, TokenList } from '#rest/access.js';
import type { Connection } from './connection.js';

export class Tokens {
  constructor(private readonly connection: Connection) {}

  /** The answer is the only place where the secret is ever shown. */
  create(request: CreateToken): Promise<CreatedToken> {
    return this.connection.post(['tokens'], request);
  }

  list(): Promise<TokenList> {
    return this.connection.get(['tokens']);
  }

  revoke(name: string): Promise<void> {
    return this.connection.delete(['tokens', name]);
  }

  /** The name and role of this client's own token. */
  identity(): Promise<Identity> {
    return this.connection.get(['session']);
  }

  /** A link that opens the console and signs in, once. */
  signInLink(): Promise<SignInLink> {
    return this.connection.post(['sign-in-links']);
  }
}
