# Put a secret in .env first:  echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > .env
# Any other setting can go there too; docs/reference/settings.md lists them.
x-logging: &logging
  driver: local

x-cardume: &cardume
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  logging: *logging
  env_file: .env
  environment:
    CARDUME_DATABASE_URL: postgresql://cardume@database/cardume
    CARDUME_BROKER_URL: redis://broker:6379/0
    # Apart from the address, where some characters would need escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}

services:
  migrate:
    <<: *cardume
    command: [cardume, migrate]
    restart: "no"
    depends_on:
      database: {condition: service_healthy}

  web:
    <<: *cardume
    command: [cardume, serve, --host, 0.0.0.0, --port, "8000"]
    ports: ["127.0.0.1:8000:8000"]
    depends_on: &ready
      migrate: {condition: service_completed_successfully}
      broker: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz', timeout=5)"]
      interval: 15s
      start_period: 30s

  worker:
    <<: *cardume
    command: [cardume, worker]
    depends_on: *ready
    healthcheck:
      test: [CMD, cardume, worker, --check]
      interval: 30s
      start_period: 30s

  database:
    image: postgres:17
    restart: unless-stopped
    logging: *logging
    shm_size: 256m
    environment:
      POSTGRES_USER: cardume
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, cardume]
      interval: 5s

  broker:
    image: redis:7
    restart: unless-stopped
    logging: *logging
    volumes: ["broker:/data"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  database:
  broker:
