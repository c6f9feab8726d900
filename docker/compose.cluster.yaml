# A cluster of two nodes and two workers, with PostgreSQL and NATS. See docs/deployment.md.
x-member: &member
  extends: { file: services.yaml, service: kinetar }
  environment:
    KINETAR_DATABASE_URL: postgresql://kinetar:${POSTGRES_PASSWORD:?set it in .env}@postgres/kinetar
    KINETAR_NATS_URL: nats://${NATS_TOKEN:?set it in .env}@nats:4222
    KINETAR_VIDEOS: ${KINETAR_VIDEOS:-/videos}
    KINETAR_UPLOADS: /uploads
  volumes: ["videos:/videos", "uploads:/uploads", "backups:/backups"]
  depends_on:
    postgres: { condition: service_healthy }
    nats: { condition: service_started }

services:
  node-1: *member
  node-2: *member

  worker:
    <<: *member
    command: worker
    deploy: { replicas: 2 }

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: kinetar
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username kinetar
      interval: 5s
      retries: 20

  nats:
    image: nats:2
    restart: unless-stopped
    # NATS needs no volume, because the nodes queue any lost jobs again from the database.
    command: ["--jetstream", "--auth", "${NATS_TOKEN}"]

  proxy:
    extends: { file: services.yaml, service: proxy }
    environment:
      KINETAR_NODES: node-1:8000 node-2:8000

volumes:
  database:
  videos:
  uploads:
  backups:
  certificates:

networks:
  default:
    ipam:
      config: [{ subnet: 172.29.84.0/24 }]
