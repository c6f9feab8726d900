# What compose.yaml and compose.cluster.yaml have in common.
services:
  kinetar:
    image: kinetar # Built from the Dockerfile.
    pull_policy: never
    restart: unless-stopped
    init: true
    stop_grace_period: 90s # A worker ends the analysis in hand.
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    env_file: .env
    environment:
      KINETAR_URL: https://${KINETAR_DOMAIN:?copy example.env to .env and fill it in}
      KINETAR_PROXY: 172.29.84.0/24 # The compose files' network. Only the proxy publishes a port.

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
