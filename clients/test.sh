#!/usr/bin/env bash
# Tests the TypeScript and Python clients against the built server, and follows their guides with packages built here.
# Tests whose tools are missing skip and say why; with CI=true they fail.
set -euo pipefail
cd "$(dirname "$0")/.."
source clients/prerequisites.sh

missing() {
  echo "The tests of $1 can't run, since they need $2." >&2
  [ "${CI:-}" != true ] || exit 1
}

node=true python=true guides=true
install_node_modules || { node=false guides=false; missing "the TypeScript client and the guides" "Node.js and npm"; }
install_python_modules pytest starlette uvicorn ||
  { python=false guides=false; missing "the Python client and the guides" "pytest, starlette and uvicorn for $PYTHON"; }
install_missing "curl curl"
{ install_python_modules mypy ensurepip setuptools wheel && command -v curl >/dev/null; } ||
  { guides=false; missing "the guides" "curl, and mypy, venv, setuptools and wheel for $PYTHON"; }

if $node; then start_job npm test --prefix clients/typescript; fi
if $python; then start_job "$PYTHON" -m pytest --quiet clients/python; fi
if $guides; then
  start_job "$PYTHON" -m pytest --quiet clients/guides -k for_node
  start_job "$PYTHON" -m pytest --quiet clients/guides -k 'not for_node'
fi
finish_jobs
