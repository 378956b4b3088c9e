import { Body, Controller, Delete, Get, Inject, Post, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { JobManagerSettings } from '#host/settings.js';
import {
  identitySchema,
  signInLinkSchema,
  signInSchema,
  type Identity,
  type SignIn,
  type SignInLink,
} from '#rest/access.js';
import { Answers } from '../http/answers.js';
import { SETTINGS } from '../tokens.js';
import { Access, Caller, type Actor } from './access.js';
import { requireOwnSite, sessionCookie, sessionCookieOf } from './browser.js';
import { SESSION_MS, SessionService } from './session.service.js';
import { identityOf } from './token.service.js';

@Controller('api/v1')
export class SessionController {
  constructor(
    private readonly sessions: SessionService,
    @Inject(SETTINGS) private readonly settings: JobManagerSettings,
  ) {}

  @Post('session')
  @Answers(200, identitySchema, 'Signs a browser in, by setting a cookie')
  async signIn(
    @Body({ schema: signInSchema }) body: SignIn,
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Identity> {
    requireOwnSite(request, this.settings);
    const { credential, secret } = await this.sessions.signIn(body, request.ip);
    void reply.header('set-cookie', sessionCookie(request, secret, SESSION_MS));
    return identityOf(credential);
  }

  @Get('session')
  @Access('any-role')
  @Answers(200, identitySchema, 'Says whom the token or cookie speaks for')
  get(@Caller() actor: Actor): Identity {
    return identityOf(actor);
  }

  @Delete('session')
  @Answers(204, null, 'Signs a browser out')
  async signOut(
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<void> {
    requireOwnSite(request, this.settings);
    const secret = sessionCookieOf(request);
    if (secret) await this.sessions.signOut(secret);
    void reply.header('set-cookie', sessionCookie(request, '', 0));
  }

  @Post('sign-in-links')
  @Access('admin')
  @Answers(
    201,
    signInLinkSchema,
    'Makes a link that signs a browser in as the caller, once and within an hour',
  )
  createLink(@Caller() actor: Actor, @Req() request: FastifyRequest): Promise<SignInLink> {
    return this.sessions.createLink(`${request.protocol}://${request.host}`, actor);
  }
}
