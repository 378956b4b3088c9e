import { Global, Module } from '@nestjs/common';
import { AccessGuard } from './access-guard.js';
import { AuditController } from './audit.controller.js';
import { AuditService } from './audit.service.js';
import { SessionController } from './session.controller.js';
import { SessionService } from './session.service.js';
import { SignInThrottle } from './sign-in-throttle.js';
import { TokenService } from './token.service.js';
import { TokensController } from './tokens.controller.js';

@Global()
@Module({
  controllers: [SessionController, TokensController, AuditController],
  providers: [AccessGuard, AuditService, SessionService, SignInThrottle, TokenService],
  exports: [AccessGuard, AuditService],
})
export class AuthModule {}
