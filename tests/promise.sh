#!/usr/bin/env bash
# Writes down what later versions must keep.
#   tests/promise.sh api      accepts additions to the API into api/. A breaking change is still refused.
#   tests/promise.sh stores   writes this version's stores. Never do that for a version that has been released.
set -euo pipefail
cd "$(dirname "$0")/.."
source tests/prerequisites.sh

case "${1:-}" in
  api) tests=ApiPromiseTests ;;
  stores) tests=StorePromiseTests.This_version && start_postgres ;;
  *) echo "Usage: tests/promise.sh api|stores" >&2 && exit 2 ;;
esac

CI=true HEADROOM_TEST_PROMISE=$1 dotnet test tests/Headroom.Release.Tests -c Release --filter "$tests" "${@:2}"
