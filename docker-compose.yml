name: wellmargin

x-wellmargin: &wellmargin
  build: .
  restart: unless-stopped
  init: true
  stop_grace_period: 20s
  environment:
    WELLMARGIN_DATABASE_URL: ${WELLMARGIN_DATABASE_URL:-postgresql://wellmargin:${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD in .env}@postgres:5432/wellmargin}
    WELLMARGIN_BROKER_URL: ${WELLMARGIN_BROKER_URL:-redis://redis:6379/0}
    WELLMARGIN_REQUIRE_KEY: ${WELLMARGIN_REQUIRE_KEY:-true}
    # Not one for each core, as they would be by default: the memory limits are set for two.
    WELLMARGIN_WORKERS: ${WELLMARGIN_WORKERS:-2}
    WELLMARGIN_CHECK_PROCESSES: ${WELLMARGIN_CHECK_PROCESSES:-2}
    WELLMARGIN_ALLOWED_HOSTS: ${WELLMARGIN_ALLOWED_HOSTS:-}
    WELLMARGIN_CORS_ORIGINS: ${WELLMARGIN_CORS_ORIGINS:-}
    WELLMARGIN_LEASE_SECONDS: ${WELLMARGIN_LEASE_SECONDS:-}
    WELLMARGIN_LOG_LEVEL: ${WELLMARGIN_LOG_LEVEL:-}
    WELLMARGIN_MAX_BODY_BYTES: ${WELLMARGIN_MAX_BODY_BYTES:-}
    WELLMARGIN_MAX_QUEUED_JOBS: ${WELLMARGIN_MAX_QUEUED_JOBS:-}
    WELLMARGIN_MAX_TEAM_BYTES: ${WELLMARGIN_MAX_TEAM_BYTES:-}
    WELLMARGIN_MAX_WORKER_BYTES: ${WELLMARGIN_MAX_WORKER_BYTES:-}
    WELLMARGIN_MIGRATE_AT_START: ${WELLMARGIN_MIGRATE_AT_START:-}
    WELLMARGIN_MIGRATION_WAIT_SECONDS: ${WELLMARGIN_MIGRATION_WAIT_SECONDS:-}
    WELLMARGIN_OIDC_AUDIENCE: ${WELLMARGIN_OIDC_AUDIENCE:-}
    WELLMARGIN_OIDC_CLIENT_ID: ${WELLMARGIN_OIDC_CLIENT_ID:-}
    WELLMARGIN_OIDC_CLIENT_SECRET: ${WELLMARGIN_OIDC_CLIENT_SECRET:-}
    WELLMARGIN_OIDC_GROUPS: ${WELLMARGIN_OIDC_GROUPS:-}
    WELLMARGIN_OIDC_GROUPS_CLAIM: ${WELLMARGIN_OIDC_GROUPS_CLAIM:-}
    WELLMARGIN_OIDC_ISSUER: ${WELLMARGIN_OIDC_ISSUER:-}
    WELLMARGIN_OIDC_REDIRECT_URL: ${WELLMARGIN_OIDC_REDIRECT_URL:-}
    WELLMARGIN_OIDC_SCOPES: ${WELLMARGIN_OIDC_SCOPES:-}
    WELLMARGIN_OIDC_SUBJECT_CLAIM: ${WELLMARGIN_OIDC_SUBJECT_CLAIM:-}
    WELLMARGIN_RETENTION_DAYS: ${WELLMARGIN_RETENTION_DAYS:-}
    WELLMARGIN_RUN_RETENTION_DAYS: ${WELLMARGIN_RUN_RETENTION_DAYS:-}
    WELLMARGIN_SESSION_HOURS: ${WELLMARGIN_SESSION_HOURS:-}
    WELLMARGIN_WEBHOOK_HOSTS: ${WELLMARGIN_WEBHOOK_HOSTS:-}

services:
  api:
    <<: *wellmargin
    command: ["wellmargin", "serve", "--host", "0.0.0.0", "--port", "8000"]
    mem_limit: ${API_MEMORY:-2g}
    ports:
      - "${WELLMARGIN_PUBLISH:-127.0.0.1:8000}:8000"
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/health/ready', timeout=10)"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *wellmargin
    command: ["wellmargin", "worker"]
    mem_limit: ${WORKER_MEMORY:-2g}
    depends_on:
      api: {condition: service_healthy}
    healthcheck:
      test: ["CMD", "python", "-m", "worker.pulse"]
      interval: 30s
      start_period: 30s

  postgres:
    image: postgres:17
    mem_limit: ${POSTGRES_MEMORY:-2g}
    restart: unless-stopped
    environment:
      POSTGRES_USER: wellmargin
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "wellmargin"]
      interval: 5s

  redis:
    image: redis:7
    mem_limit: ${REDIS_MEMORY:-256m}
    restart: unless-stopped
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  postgres:
  redis:
