# Needs POSTGRES_PASSWORD and an API key. See docs/deployment.md for the three commands.
name: lotwise

x-password: &password ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD to a secret of your own}

x-lotwise: &lotwise
  build: .
  init: true
  environment:
    LOTWISE_DATABASE_URL: ${LOTWISE_DATABASE_URL:-postgresql://lotwise@postgres:5432/lotwise}
    LOTWISE_BROKER_URL: ${LOTWISE_BROKER_URL:-redis://redis:6379/0}
    # Apart from the URL, so that no character in it needs escaping.
    PGPASSWORD: *password
    # Each is taken from the shell or from .env, if it is set there.
    LOTWISE_LEASE_SECONDS:
    LOTWISE_LOG_FORMAT:
    LOTWISE_LOG_LEVEL:
    LOTWISE_MAX_ATTEMPTS:
    LOTWISE_MAX_QUEUED_JOBS:
    LOTWISE_MEMORY_LIMIT_MB:
    LOTWISE_OVERRUN_SECONDS:
    LOTWISE_RESEND_SECONDS:
    LOTWISE_RETENTION_DAYS:
    LOTWISE_ROOT_PATH:
    LOTWISE_SWEEP_SECONDS:
    LOTWISE_THREADS:
    LOTWISE_WEBHOOK_ATTEMPTS:
    LOTWISE_WEBHOOK_HOSTS:
    LOTWISE_WEBHOOK_RETRY_SECONDS:
    LOTWISE_WEBHOOK_TIMEOUT_SECONDS:
    LOTWISE_WORKER_CONCURRENCY:

x-after-migration: &after-migration
  migrate:
    condition: service_completed_successfully
  redis:
    condition: service_healthy

services:
  api:
    <<: *lotwise
    command: [lotwise, serve, --host, 0.0.0.0, --port, "8000"]
    depends_on: *after-migration
    ports:
      - 127.0.0.1:${LOTWISE_PORT:-8000}:8000
    restart: unless-stopped
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/readyz', timeout=8)
      interval: 10s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *lotwise
    command: [lotwise, worker]
    depends_on: *after-migration
    restart: unless-stopped
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, lotwise, worker, --check]
      interval: 60s
      timeout: 20s
      start_period: 30s

  migrate:
    <<: *lotwise
    command: [lotwise, migrate]
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:16
    environment:
      POSTGRES_USER: lotwise
      POSTGRES_DB: lotwise
      POSTGRES_PASSWORD: *password
    volumes:
      - postgres-data:/var/lib/postgresql/data
    restart: unless-stopped
    healthcheck:
      # Over TCP: while it initialises, the server answers on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, lotwise]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    volumes:
      - redis-data:/data
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 12

volumes:
  postgres-data:
  redis-data:
