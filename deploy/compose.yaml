# Drivewarden on PostgreSQL. Its settings come from deploy/.env; see docs/operations.md.
name: drivewarden

services:
  drivewarden:
    build: ..
    restart: unless-stopped
    init: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    # Plain HTTP, for an HTTPS proxy on this machine.
    ports: ["127.0.0.1:3978:3978"]
    environment:
      DATABASE_URL: postgres://drivewarden@postgres/drivewarden
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set it in deploy/.env}
      # Without these, the server uses the credentials that `setup` stored in its volume.
      MicrosoftAppId: ${MicrosoftAppId:-}
      MicrosoftAppTenantId: ${MicrosoftAppTenantId:-}
      MicrosoftAppPassword: ${MicrosoftAppPassword:-}
      HTTPS_PROXY: ${HTTPS_PROXY:-}
      NO_PROXY: ${NO_PROXY:-}
      DRIVEWARDEN_METRICS_TOKEN: ${DRIVEWARDEN_METRICS_TOKEN:-}
    # The settings, the master key and the audit checkpoints: apart from the database, on purpose.
    volumes: ["data:/data"]
    depends_on:
      postgres:
        condition: service_healthy

  # Automatic HTTPS. It runs with --profile https; leave that out to use another proxy.
  caddy:
    image: caddy:2
    profiles: [https]
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    environment:
      DRIVEWARDEN_HOST: ${DRIVEWARDEN_HOST:-localhost}
      DRIVEWARDEN_UPSTREAM: drivewarden:3978
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "caddy:/data"]
    depends_on: [drivewarden]

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: drivewarden
      POSTGRES_DB: drivewarden
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in deploy/.env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the temporary server of the first start listens on its socket alone.
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "drivewarden"]
      interval: 5s
      timeout: 5s
      retries: 20

volumes:
  caddy:
  data:
  postgres:
