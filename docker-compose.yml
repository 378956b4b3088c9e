# A small cluster. No secret has a default: see docs/cluster.md for the line that makes .env.
name: tidemark

x-settings: &settings
  DATABASE_URL: postgres://tidemark:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/tidemark
  REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379

x-tidemark: &tidemark
  build: .
  init: true
  restart: unless-stopped
  # Longer than a task manager waits for its jobs to be taken over.
  stop_grace_period: 30s

services:
  postgres:
    image: postgres:18
    command: [postgres, -c, max_connections=300]
    restart: unless-stopped
    environment:
      POSTGRES_USER: tidemark
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      # By TCP, as the server that sets up a new volume listens only on a socket file.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=tidemark]
      interval: 5s
      start_period: 60s

  # It keeps nothing that cannot be lost, so it has no volume.
  redis:
    image: redis:7
    command: [redis-server, --save, '', --requirepass, '${REDIS_PASSWORD:?set it in .env}']
    restart: unless-stopped
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

  jobmanager:
    <<: *tidemark
    command: [jobmanager]
    environment:
      <<: *settings
      TIDEMARK_TOKEN: ${TIDEMARK_TOKEN:?set it in .env}
    ports:
      - 127.0.0.1:8081:8081
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      test:
        [CMD, node, -e, "fetch('http://127.0.0.1:8081/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
      interval: 5s
      start_period: 60s

  taskmanager:
    <<: *tidemark
    command: [taskmanager, --slots, '4']
    environment: *settings
    deploy:
      replicas: 2
    # This also stops them first, while there is a job manager to take their last checkpoint.
    depends_on:
      jobmanager: { condition: service_healthy }
    healthcheck:
      test: [CMD, node, dist/apps/taskmanager/health-check.js]
      interval: 10s
      start_period: 30s

volumes:
  postgres:
