#!/usr/bin/env bash
# Checks the types, the lint rules and the formatting of the TypeScript and Python clients.
set -euo pipefail
cd "$(dirname "$0")/.."
source clients/prerequisites.sh

install_node_modules || { echo "The TypeScript client can't be checked without Node.js and npm." >&2; exit 1; }
install_python_modules mypy flake8 black || { echo "The Python client can't be checked without mypy, flake8 and black." >&2; exit 1; }

start_job npm run check --prefix clients/typescript
start_job npm run lint --prefix clients/typescript
start_job env -C clients/python "$PYTHON" -m mypy
start_job "$PYTHON" -m flake8 --config clients/python/.flake8 clients/python/src clients/python/tests clients/guides
start_job "$PYTHON" -m black --config clients/python/pyproject.toml --check --diff --quiet clients/python/src clients/python/tests clients/guides
finish_jobs
