# Saddle with PostgreSQL. It needs .env and secrets/api-keys beside this file: see docs/deployment.md.
name: saddle

services:
  saddle:
    build: ../..
    image: saddle
    pull_policy: build
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      SADDLE_DATABASE: postgresql://saddle@postgres/saddle
      PGPASSWORD: ${POSTGRES_PASSWORD:?Put a line POSTGRES_PASSWORD=... in .env}
      SADDLE_API_KEYS: /run/secrets/api-keys
      SADDLE_ORACLE_ALLOW: ${SADDLE_ORACLE_ALLOW:-}
    secrets:
      - api-keys
    ports:
      - ${PUBLISH:-127.0.0.1:8080}:8080
    mem_limit: ${MEMORY:-8g}
    read_only: true
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    logging:
      driver: local # rotates, where the default driver would fill the disk with a line for each request

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: saddle
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Put a line POSTGRES_PASSWORD=... in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that sets up a new database listens only on its socket, and then stops.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=saddle]
      interval: 5s
      start_period: 60s

secrets:
  api-keys:
    file: secrets/api-keys

volumes:
  postgres:
