#!/usr/bin/env bash
# Builds everything and runs the tests. Arguments go to `dotnet test`, e.g. ./test.sh --filter Claims
# Without arguments, the TypeScript and Python clients are tested too.
# Tests whose tools are missing skip and say why; with CI=true they fail.
set -euo pipefail
cd "$(dirname "$0")"
source tests/prerequisites.sh
source tests/short-processes.sh

install_missing_tools
start_postgres
dotnet build Headroom.slnx -c Release
dotnet test Headroom.slnx -c Release --no-build -m:2 "$@"
[ $# -gt 0 ] || clients/test.sh
