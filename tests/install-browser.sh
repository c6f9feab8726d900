#!/bin/sh
# Makes sure that the browser tests find a Chromium: the system's if there is one.
set -eu
for name in "${KINETAR_CHROMIUM:-chromium-headless-shell}" chromium chromium-browser google-chrome; do
  command -v "$name" >/dev/null && exit 0
done
if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
  export DEBIAN_FRONTEND=noninteractive
  apt-get update -qq || true
  for package in chromium-headless-shell chromium; do
    apt-get install -y -qq --no-install-recommends $package >/dev/null && exit 0
  done
fi
python -m playwright install chromium
