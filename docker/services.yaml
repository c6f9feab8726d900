# Service definitions that both compose.yaml and compose.cluster.yaml extend.
services:
  kinetar:
    image: kinetar # Build this image from the Dockerfile first.
    pull_policy: never
    restart: unless-stopped
    init: true
    stop_grace_period: 90s # This gives a worker time to finish its current analysis.
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    env_file: .env
    environment:
      KINETAR_URL: https://${KINETAR_DOMAIN:?copy example.env to .env and fill it in}
      # Trust X-Forwarded-For from the whole Compose network. Only the proxy publishes ports, so
      # every outside request comes through it.
      KINETAR_PROXY: 172.29.84.0/24
      # The record of erasures has to outlast the loss of the data volume.
      KINETAR_ERASURES: /backups/erasures.json

  proxy:
    image: caddy:2
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    cap_drop: [ALL]
    cap_add: [NET_BIND_SERVICE]
    environment:
      KINETAR_DOMAIN: ${KINETAR_DOMAIN:?copy example.env to .env and fill it in}
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
