# One machine: Kinetar on SQLite, behind a proxy with automatic TLS. See docs/deployment.md.
services:
  kinetar:
    extends: { file: services.yaml, service: kinetar }
    volumes: ["data:/data", "backups:/backups"]

  proxy:
    extends: { file: services.yaml, service: proxy }
    environment:
      KINETAR_NODES: kinetar:8000

volumes:
  data:
  backups:
  certificates:

networks:
  default:
    ipam:
      config: [{ subnet: 172.29.84.0/24 }]
