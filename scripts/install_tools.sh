#!/bin/sh
# Gets the programs that the tests start: from conda-forge into .tools if micromamba is there, else from Debian.
set -eu
cd "$(dirname "$0")/.."

conda_forge() {
  folder=$PWD/.tools/$1
  shift
  [ -e "$folder/.installed" ] && return
  command -v micromamba >/dev/null || return 1
  rm -rf "$folder"
  micromamba create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$@" || { rm -rf "$folder"; return 1; }
  touch "$folder/.installed"
}

has_servers() {
  command -v redis-server >/dev/null && { command -v initdb >/dev/null || ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1; }
}

# Root's tests run PostgreSQL as nobody, who may not be able to read the checkout.
is_readable() {
  [ "$(id -u)" != 0 ] || runuser -u nobody -- test -x "$PWD"
}

# The versions are those of docker-compose.yml and the Dockerfile.
if ! { is_readable && conda_forge servers postgresql=17 redis-server=7; } && ! has_servers; then
  if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    echo "The tests need PostgreSQL and Redis. Install both (on Debian: postgresql and redis-server), or micromamba." >&2
    exit 1
  fi
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends postgresql redis-server
fi

conda_forge stan cmdstan=2.37 || echo "CmdStan could not be had from conda-forge. Its tests skip unless CMDSTAN names one." >&2
