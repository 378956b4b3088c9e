import { Controller, Get } from '@nestjs/common';
import { clusterSchema, type Cluster } from '#rest/cluster.js';
import { Access } from '../auth/access.js';
import { Answers } from '../http/answers.js';
import { ClusterService } from './cluster.service.js';

@Controller('api/v1/cluster')
export class ClusterController {
  constructor(private readonly cluster: ClusterService) {}

  @Get()
  @Access('viewer')
  @Answers(200, clusterSchema, 'Gives the leader, the task managers and their slots')
  overview(): Promise<Cluster> {
    return this.cluster.overview();
  }
}
