# What the clients' tests and linters need from the machine. Source it from bash, in the repository's root.
source tests/prerequisites.sh

# Debian's packages are for Debian's interpreter. Name another, such as a virtual environment's, in PYTHON.
PYTHON=${PYTHON:-/usr/bin/python3}

# install_python_modules MODULE...: installs Debian's package of each that is missing, and fails if one still is.
install_python_modules() {
  local module wanted=()
  for module in "$@"; do
    has_python_module "$module" && continue
    case $module in
      black) wanted+=("/usr/lib/python3/dist-packages/black black") ;;
      ensurepip) wanted+=("/usr/lib/python3*/ensurepip/__init__.py python3-venv") ;;
      *) wanted+=("/usr/lib/python3/dist-packages/$module python3-$module") ;;
    esac
  done
  [ ${#wanted[@]} -gt 0 ] || return 0
  install_missing "${wanted[@]}"
  for module in "$@"; do has_python_module "$module" || return 1; done
}

has_python_module() { "$PYTHON" -c 'import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))' "$1" 2>/dev/null; }

# Installs the TypeScript client's development packages, unless they are newer than its lock file.
install_node_modules() {
  install_missing "node nodejs" "npm npm"
  command -v npm >/dev/null || return 1
  [ clients/typescript/node_modules/.package-lock.json -nt clients/typescript/package-lock.json ] ||
    npm ci --prefix clients/typescript --prefer-offline --no-audit --no-fund
}

# Runs a command beside the others that were started so. finish_jobs shows each one's output, and fails if one did.
JOBS=()
start_job() {
  local log
  log=$(mktemp)
  "$@" >"$log" 2>&1 &
  JOBS+=("$! $log")
}

finish_jobs() {
  local job status=0
  for job in "${JOBS[@]}"; do
    wait "${job%% *}" || status=1
    cat "${job#* }"
    rm "${job#* }"
  done
  return "$status"
}
