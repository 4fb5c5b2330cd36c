#!/usr/bin/env bash
# Builds Headroom and measures it beside its baselines, all on loopback.
#   bench/run.sh                  the suites claims and postgres
#   bench/run.sh all              every suite; about an hour
#   bench/run.sh batches --rounds 5 --seconds 10
set -euo pipefail
cd "$(dirname "$0")/.."
source tests/prerequisites.sh

install_missing "wrk wrk" "/usr/bin/kill procps" "redis-server redis-server" "redis-benchmark redis-tools" \
  "/usr/sbin/nginx nginx-light" "/usr/lib/postgresql/*/bin/initdb postgresql"
dotnet publish src/Headroom.Cli -c Release -o artifacts/bench/headroom -v quiet --disable-build-servers
dotnet publish bench/Headroom.Bench -c Release -o artifacts/bench/runner -v quiet --disable-build-servers
start_postgres
artifacts/bench/runner/Headroom.Bench --headroom artifacts/bench/headroom/headroom "$@"
