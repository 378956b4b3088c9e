import { Body, Controller, Delete, Get, Param, Post } from '@nestjs/common';
import {
  createdTokenSchema,
  createTokenSchema,
  tokenListSchema,
  tokenNameSchema,
  type CreatedToken,
  type CreateToken,
  type TokenList,
} from '#rest/access.js';
import { Answers } from '../http/answers.js';
import { Access, Caller, type Actor } from './access.js';
import { TokenService } from './token.service.js';

@Controller('api/v1/tokens')
export class TokensController {
  constructor(private readonly tokens: TokenService) {}

  @Get()
  @Access('admin')
  @Answers(200, tokenListSchema, 'Lists the named tokens')
  list(): Promise<TokenList> {
    return this.tokens.list();
  }

  @Post()
  @Access('admin')
  @Answers(201, createdTokenSchema, 'Makes a token, and shows its secret this once')
  create(
    @Body({ schema: createTokenSchema }) body: CreateToken,
    @Caller() actor: Actor,
  ): Promise<CreatedToken> {
    return this.tokens.create(body, actor);
  }

  @Delete(':name')
  @Access('admin')
  @Answers(204, null, 'Revokes a token, and ends its sessions')
  revoke(@Param('name', { schema: tokenNameSchema }) name: string, @Caller() actor: Actor): Promise<void> {
    return this.tokens.revoke(name, actor);
  }
}
