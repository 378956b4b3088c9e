// Generated from the OpenAPI document by `npm run console:types`. Do not edit.

export interface paths {
  '/api/v1/audit': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['audit_list'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/cluster': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['cluster_overview'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['jobs_list'];
    put?: never;
    post: operations['jobs_submit'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['jobs_get'];
    put?: never;
    post?: never;
    delete: operations['jobs_delete'];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/account': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['insight_account'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/advice': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['insight_advice'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/cancel': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post: operations['jobs_cancel'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/checkpoints': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['jobs_checkpoints'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/diagnosis': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['insight_diagnosis'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/history': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['insight_history'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/logs': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['insight_logs'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/nodes/{node}/hot-keys': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['insight_hotKeys'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/nodes/{node}/keys': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['insight_keys'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/nodes/{node}/timeline': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['insight_timeline'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/rescale': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post: operations['jobs_rescale'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/restarts': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['jobs_restarts'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/resume': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post: operations['jobs_resume'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/savepoints': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['savepoints_listOfJob'];
    put?: never;
    post: operations['savepoints_take'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/stop': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post: operations['jobs_stop'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/upgrade': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post: operations['jobs_upgrade'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/{id}/watermarks': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['insight_watermarks'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/jobs/validate': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post: operations['jobs_validate'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/overview': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['insight_overview'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/savepoints': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['savepoints_list'];
    put?: never;
    post: operations['savepoints_import'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/savepoints/{id}': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['savepoints_get'];
    put?: never;
    post?: never;
    delete: operations['savepoints_delete'];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/savepoints/{id}/export': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['savepoints_export'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/schemas/job': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['jobs_schema'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/session': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['session_get'];
    put?: never;
    post: operations['session_signIn'];
    delete: operations['session_signOut'];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/sign-in-links': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post: operations['session_createLink'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/tokens': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['tokens_list'];
    put?: never;
    post: operations['tokens_create'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/tokens/{name}': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    delete: operations['tokens_revoke'];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/topics': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['topics_list'];
    put?: never;
    post: operations['topics_create'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/topics/{name}': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['topics_get'];
    put: operations['topics_configure'];
    post?: never;
    delete: operations['topics_delete'];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/topics/{name}/download': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['events_download'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/topics/{name}/events': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get: operations['events_read'];
    put?: never;
    post: operations['events_append'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/api/v1/trials': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post: operations['insight_trial'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
}
export type webhooks = Record<string, never>;
export interface components {
  schemas: {
    AppendResult: {
      count: number;
      duplicate: boolean;
      notices?: string[];
      topic: string;
    };
    AuditLog: {
      entries: {
        action: string;
        actor: string;
        address: string;
        at: string;
        detail?: {
          [key: string]: unknown;
        };
        id: number;
        jobId?: string;
        target?: string;
      }[];
    };
    Checkpoint: {
      attempt: number;
      durationMs: number;
      failure?: string;
      id: number;
      stateBytes: number;
      status: 'COMPLETED' | 'FAILED';
      triggeredAt: string;
      writtenBytes: number;
    };
    Cluster: {
      freeSlots: number;
      leader?: {
        host: string;
        id: string;
        pid: number;
        since: string;
      };
      slots: number;
      taskManagers: components['schemas']['TaskManager'][];
    };
    CreatedToken: {
      createdAt: string;
      createdBy: string;
      name: string;
      role: 'admin' | 'writer' | 'viewer';
      token: string;
      topics?: string[];
    };
    CreateToken:
      | {
          name: string;
          role: 'admin' | 'viewer';
        }
      | {
          name: string;
          role: 'writer';
          topics: string[];
        };
    CreateTopic: {
      keyField?: string;
      name: string;
      partitions?: number;
      retention?: {
        maxAge?: (number | string) | null;
        maxBytes?: number | null;
      };
    };
    EventPage: {
      cursor: string;
      events: components['schemas']['TopicEvent'][];
    };
    Failure: {
      at: string;
      attempt: number;
      cause:
        | 'error'
        | 'stall'
        | 'out-of-memory'
        | 'crash'
        | 'exchange'
        | 'outage'
        | 'task-manager-lost'
        | 'start-timeout'
        | 'checkpoint-timeout';
      message: string;
      node?: string;
      stack?: string;
      taskManager?: string;
    };
    Health: {
      status: 'ok';
    };
    Identity: {
      name: string;
      role: 'admin' | 'writer' | 'viewer';
      topics?: string[];
    };
    Job: {
      attempt: number;
      createdAt: string;
      endedAt?: string;
      failure?: components['schemas']['Failure'];
      goal: 'run' | 'suspend' | 'drain' | 'cancel';
      id: string;
      lastCheckpoint?: {
        completedAt: string;
        id: number;
      };
      name: string;
      nextAttemptAt?: string;
      parallelism: number;
      pending: boolean;
      restarts: number;
      slots: {
        subtask: number;
        taskManager: string;
      }[];
      state: components['schemas']['JobState'];
      stateChangedAt: string;
      upgrade?: {
        failure?: components['schemas']['Failure'];
        status: 'pending' | 'done' | 'rolled-back';
        version: number;
      };
      version: number;
      waitingForSlots?: {
        free: number;
        needed: number;
      };
    };
    JobDetail: {
      attempt: number;
      createdAt: string;
      definition?: unknown;
      endedAt?: string;
      failure?: components['schemas']['Failure'];
      goal: 'run' | 'suspend' | 'drain' | 'cancel';
      id: string;
      lastCheckpoint?: {
        completedAt: string;
        id: number;
      };
      name: string;
      nextAttemptAt?: string;
      parallelism: number;
      pending: boolean;
      plan: components['schemas']['JobPlan'];
      restarts: number;
      slots: {
        subtask: number;
        taskManager: string;
      }[];
      state: components['schemas']['JobState'];
      stateChangedAt: string;
      upgrade?: {
        failure?: components['schemas']['Failure'];
        status: 'pending' | 'done' | 'rolled-back';
        version: number;
      };
      version: number;
      waitingForSlots?: {
        free: number;
        needed: number;
      };
    };
    JobPlan: {
      name: string;
      nodes: {
        bounded?: boolean;
        connector?: {
          connector: string;
          settings?: {
            [key: string]: unknown;
          };
          target?: string;
        };
        description: string;
        id: string;
        inputs: {
          node: string;
          output?: string;
          partitioning: 'forward' | 'hash' | 'rebalance';
        }[];
        state?: string;
        type: string;
        watermarks?: {
          advancesWhenQuiet?: boolean;
          delayMs?: number;
          idlenessMs?: number;
        };
        window?: {
          allowedLatenessMs: number;
          gapMs?: number;
          offsetMs?: number;
          operator: string;
          sizeMs?: number;
          slideMs?: number;
          time: 'event' | 'processing' | 'none';
        };
      }[];
      settings: {
        checkpointIntervalMs: number;
        checkpointTimeoutMs: number;
        maxRestarts: number | null;
        mode: 'streaming' | 'batch';
        onError: 'dead-letter' | 'fail';
        parallelism: number;
        stallTimeoutMs: number;
        time: 'event' | 'ingestion' | 'processing';
        watermarkIntervalMs: number;
      };
    };
    JobState:
      'CREATED' | 'RUNNING' | 'RESTARTING' | 'CANCELLING' | 'SUSPENDED' | 'FINISHED' | 'CANCELED' | 'FAILED';
    Mistake: {
      message: string;
      path: string;
    };
    Problem: {
      code: string;
      detail: string;
      errors?: components['schemas']['Mistake'][];
      status: number;
      title: string;
      type: string;
    } & {
      [key: string]: unknown;
    };
    Savepoint: {
      checkpoint?: number;
      createdAt: string;
      failure?: string;
      id: string;
      jobId: string;
      jobName: string;
      label?: string;
      stateBytes?: number;
      status: 'IN_PROGRESS' | 'COMPLETED' | 'FAILED';
    };
    SignIn:
      | {
          token: string;
        }
      | {
          code: string;
        };
    SignInLink: {
      code: string;
      expiresAt: string;
      url: string;
    };
    TaskManager: {
      cpus: number;
      freeSlots: number;
      heartbeatAt: string;
      host: string;
      id: string;
      jobs: {
        id: string;
        name: string;
        slots: number;
      }[];
      memoryBytes: number;
      pid: number;
      slots: number;
      startedAt: string;
      state: 'active' | 'leaving';
    };
    Token: {
      createdAt: string;
      createdBy: string;
      name: string;
      role: 'admin' | 'writer' | 'viewer';
      topics?: string[];
    };
    TokenList: {
      tokens: components['schemas']['Token'][];
    };
    Topic: {
      bytes: number;
      createdAt: string;
      events: number;
      jobs: {
        id: string;
        name: string;
      }[];
      keyField: string;
      lastAppendAt: string | null;
      name: string;
      offsets: {
        end: number;
        partition: number;
        start: number;
      }[];
      partitions: number;
      retention: {
        maxAge: string | null;
        maxBytes: number | null;
      };
    };
    TopicEvent: {
      appendedAt: string;
      offset: number;
      partition: number;
      value: unknown;
    };
    TopicList: {
      topics: components['schemas']['Topic'][];
    };
    TopicSettings: {
      keyField?: string;
      partitions?: number;
      retention?: {
        maxAge?: (number | string) | null;
        maxBytes?: number | null;
      };
    };
    Upgrade: {
      added: string[];
      job: components['schemas']['Job'];
      kept: string[];
      lost: {
        node: string;
        reason: string;
      }[];
    };
  };
  responses: never;
  parameters: never;
  requestBodies: never;
  headers: never;
  pathItems: never;
}
export type $defs = Record<string, never>;
export interface operations {
  audit_list: {
    parameters: {
      query?: {
        before?: number;
        job?: string;
        limit?: number;
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['AuditLog'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  cluster_overview: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Cluster'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_list: {
    parameters: {
      query?: {
        limit?: number;
        state?: components['schemas']['JobState'];
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            jobs: components['schemas']['Job'][];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_submit: {
    parameters: {
      query?: {
        allowLostState?: string;
        resetWatermarks?: string;
        savepoint?: string;
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          [key: string]: unknown;
        };
        'application/yaml': {
          [key: string]: unknown;
        };
      };
    };
    responses: {
      201: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Job'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_get: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['JobDetail'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_delete: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  insight_account: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            nodes: {
              account: {
                counted: number;
                filtered: number;
                in: number;
                late: number;
                out: number;
                passed: number;
                rejected: number;
              };
              backpressure: number;
              busy: number;
              description: string;
              id: string;
              idle: boolean;
              keys?: number;
              lagMs: number | null;
              lastRejection?: string;
              rates: {
                in: number;
                late: number;
                out: number;
                rejected: number;
              };
              type: string;
              watermark: number | ('min' | 'max');
            }[];
            now: number;
            rates: {
              in: number;
              late: number;
              out: number;
              rejected: number;
            };
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  insight_advice: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            nodes: {
              delayMs: number | null;
              events: number;
              exact: boolean;
              id: string;
              keep99Ms: number;
              keep999Ms: number;
              keepAllMs: number;
              late: number;
              lateAt: {
                delayMs: number;
                late: number;
              }[];
            }[];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_cancel: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Job'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_checkpoints: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            checkpoints: components['schemas']['Checkpoint'][];
            counts: {
              completed: number;
              failed: number;
              restored: number;
            };
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  insight_diagnosis: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            findings: {
              code:
                | 'job-failed'
                | 'restart-loop'
                | 'no-free-slots'
                | 'not-reporting'
                | 'checkpoints-failing'
                | 'backpressure'
                | 'source-stalled'
                | 'no-input'
                | 'no-watermarks'
                | 'silent-partition'
                | 'waiting-for-event-time'
                | 'many-rejected'
                | 'many-late';
              message: string;
              node: string | null;
              remedy: string;
              severity: 'info' | 'warning' | 'error';
            }[];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  insight_history: {
    parameters: {
      query?: {
        range?: '5m' | '15m' | '1h' | '6h' | '1d' | '7d';
      };
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            from: number;
            points: {
              at: number;
              in: number;
              lagMs: number | null;
              late: number;
              out: number;
              rejected: number;
            }[];
            stepMs: number;
            to: number;
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  insight_logs: {
    parameters: {
      query?: {
        after?: number;
        kind?: 'all' | 'log' | 'print';
        limit?: number;
      };
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            cursor: number;
            lines: {
              at: number;
              attempt: number;
              id: number;
              level: 'info' | 'warn' | 'error' | 'notice' | 'print';
              message: string;
              node: string | null;
              subtask: number | null;
            }[];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  insight_hotKeys: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
        node: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            keys: {
              events: number;
              key: string;
              share: number;
            }[];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  insight_keys: {
    parameters: {
      query?: {
        cursor?: number;
        key?: string;
        limit?: number;
      };
      header?: never;
      path: {
        id: string;
        node: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            cursor?: number;
            keys: {
              key: unknown;
              state: {
                [key: string]: unknown;
              };
              subtask: number;
              timers: {
                domain: 'event' | 'processing';
                time: number;
              }[];
              windows: {
                end?: number;
                result: unknown;
                start?: number;
              }[];
            }[];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  insight_timeline: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
        node: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            allowedLatenessMs: number;
            line: {
              at: number;
              watermark: number;
            }[];
            node: string;
            now: number;
            samples: {
              arrival: number;
              key: string;
              late: boolean;
              timestamp: number;
              watermark: number | ('min' | 'max');
            }[];
            watermark: number | ('min' | 'max');
            windows: {
              closedAt?: number;
              end: number;
              firedAt?: number;
              key?: string;
              start: number;
              state: 'open' | 'fired' | 'closed';
            }[];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_rescale: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          parallelism: number;
        };
      };
    };
    responses: {
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Job'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_restarts: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            restarts: components['schemas']['Failure'][];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_resume: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          parallelism?: number;
        };
      };
    };
    responses: {
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Job'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  savepoints_listOfJob: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            savepoints: components['schemas']['Savepoint'][];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  savepoints_take: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          label?: string;
        };
      };
    };
    responses: {
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Savepoint'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_stop: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          drain?: boolean;
        };
      };
    };
    responses: {
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Job'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_upgrade: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          allowLostState?: boolean;
          dryRun?: boolean;
          job: {
            [key: string]: unknown;
          };
          resetWatermarks?: boolean;
        };
      };
    };
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Upgrade'];
        };
      };
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Upgrade'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  insight_watermarks: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            lagMs: number | null;
            nodes: {
              heldBy: {
                node: string;
                partition?: string;
                subtask: number;
              } | null;
              id: string;
              idle: boolean;
              lagMs: number | null;
              nextWindow?: {
                end: number;
                start: number;
              };
              partitions: {
                backlog: boolean;
                id: string;
                lagMs: number | null;
                position?: unknown;
                records: number;
                silentMs: number;
                slowest: boolean;
                state: 'active' | 'idle' | 'paused' | 'finished';
                subtask: number;
                watermark: number | ('min' | 'max');
              }[];
              subtasks: {
                heldBy: {
                  node: string;
                  partition?: string;
                  subtask: number;
                } | null;
                idle: boolean;
                lagMs: number | null;
                subtask: number;
                watermark: number | ('min' | 'max');
              }[];
              type: string;
              watermark: number | ('min' | 'max');
            }[];
            now: number;
            watermark: number | ('min' | 'max');
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_validate: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          [key: string]: unknown;
        };
        'application/yaml': {
          [key: string]: unknown;
        };
      };
    };
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            plan: components['schemas']['JobPlan'];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  insight_overview: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            jobs: {
              createdAt: number;
              endedAt: number | null;
              findings: {
                code:
                  | 'job-failed'
                  | 'restart-loop'
                  | 'no-free-slots'
                  | 'not-reporting'
                  | 'checkpoints-failing'
                  | 'backpressure'
                  | 'source-stalled'
                  | 'no-input'
                  | 'no-watermarks'
                  | 'silent-partition'
                  | 'waiting-for-event-time'
                  | 'many-rejected'
                  | 'many-late';
                message: string;
                node: string | null;
                remedy: string;
                severity: 'info' | 'warning' | 'error';
              }[];
              id: string;
              lagMs: number | null;
              name: string;
              parallelism: number;
              rates: {
                in: number;
                late: number;
                out: number;
                rejected: number;
              };
              recentRates: number[];
              state: string;
              watermark: number | ('min' | 'max');
            }[];
            now: number;
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  savepoints_list: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            savepoints: components['schemas']['Savepoint'][];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  savepoints_import: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/octet-stream': string;
      };
    };
    responses: {
      201: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Savepoint'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  savepoints_get: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Savepoint'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  savepoints_delete: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  savepoints_export: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/octet-stream': string;
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  jobs_schema: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            [key: string]: unknown;
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  session_get: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Identity'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  session_signIn: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': components['schemas']['SignIn'];
      };
    };
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Identity'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  session_signOut: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  session_createLink: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      201: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['SignInLink'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  tokens_list: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['TokenList'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  tokens_create: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': components['schemas']['CreateToken'];
      };
    };
    responses: {
      201: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['CreatedToken'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  tokens_revoke: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        name: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  topics_list: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['TopicList'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  topics_create: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': components['schemas']['CreateTopic'];
      };
    };
    responses: {
      201: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Topic'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  topics_get: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        name: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Topic'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  topics_configure: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        name: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': components['schemas']['TopicSettings'];
      };
    };
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Topic'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  topics_delete: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        name: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  events_download: {
    parameters: {
      query?: {
        format?: 'jsonl' | 'csv';
      };
      header?: never;
      path: {
        name: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/x-ndjson': string;
          'text/csv': string;
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  events_read: {
    parameters: {
      query?: {
        cursor?: string;
        last?: number;
        limit?: number;
        order?: 'oldest' | 'newest';
      };
      header?: never;
      path: {
        name: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['EventPage'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  events_append: {
    parameters: {
      query?: {
        columns?: string;
        decimal?: '.' | ',';
        encoding?: string;
        format?: 'csv' | 'tsv' | 'jsonl' | 'json' | 'lines';
        header?: 'true' | 'false';
        keyField?: string;
        partition?: number;
        separator?: string;
        skipLines?: number;
        types?: string;
      };
      header?: {
        'Idempotency-Key'?: string;
      };
      path: {
        name: string;
      };
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': unknown;
        'application/x-ndjson': string;
        'text/csv': string;
      };
    };
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['AppendResult'];
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  insight_trial: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          events?: number;
          job: {
            [key: string]: unknown;
          };
        };
      };
    };
    responses: {
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            advice: {
              delayMs: number | null;
              events: number;
              exact: boolean;
              id: string;
              keep99Ms: number;
              keep999Ms: number;
              keepAllMs: number;
              late: number;
              lateAt: {
                delayMs: number;
                late: number;
              }[];
            }[];
            deadLetters: {
              first: unknown[];
              total: number;
            };
            error?: string;
            late: {
              first: unknown[];
              total: number;
            };
            nodes: {
              account: {
                counted: number;
                filtered: number;
                in: number;
                late: number;
                out: number;
                passed: number;
                rejected: number;
              };
              id: string;
              type: string;
            }[];
            notices: string[];
            sinks: {
              first: unknown[];
              id: string;
              total: number;
            }[];
          };
        };
      };
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
}
