#!/bin/sh
# Installs what the cluster's tests need: PostgreSQL, NATS, and the tools that check docker/.
set -eu
PATH="$PATH:/usr/sbin"
to_install= to_unpack=
command -v initdb >/dev/null || ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1 ||
  to_install=postgresql
command -v docker-compose >/dev/null || to_install="$to_install docker-compose"
for name in nats-server caddy; do
  command -v $name >/dev/null || to_unpack="$to_unpack $name"
done
[ -z "$to_install$to_unpack" ] && exit 0

if ! command -v apt-get >/dev/null; then
  echo "Install these, put them on the PATH, and try again:" $to_install $to_unpack >&2
  exit 1
fi
[ "$(id -u)" = 0 ] && sudo= || sudo=sudo
$sudo apt-get update -qq
[ -z "$to_install" ] || $sudo env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends $to_install >/dev/null

# These two are only unpacked, because installing them starts services that listen on every address.
bin=$PWD/.venv/bin scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
for name in $to_unpack; do
  apt-get download -qq -o APT::Sandbox::User="$(id -un)" $name
  dpkg --extract ${name}_*.deb $name
  cp $name/usr/*bin/$name "$bin"
done
