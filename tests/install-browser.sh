#!/bin/sh
# Makes sure that the browser tests find a Chromium: the system's if there is one.
set -eu
for name in "${KINETAR_CHROMIUM:-chromium}" chromium-browser google-chrome; do
  command -v "$name" >/dev/null && exit 0
done
if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
  apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium >/dev/null &&
    exit 0
fi
python -m playwright install chromium
