# What test.sh and the benchmarks need from the machine. Source it from bash.

# Each tool that tests use, and the Debian package that has it.
TEST_TOOLS=(
  "/usr/lib/postgresql/*/bin/initdb postgresql"
  "chromium-headless-shell chromium-headless-shell"
  "php php-cli"
  "/usr/lib/php/*/curl.so php-curl"
  "cloudstack cs"
  "node nodejs"
  "npm npm"
  "/usr/sbin/pgbouncer pgbouncer"
  "/usr/sbin/nginx nginx-light"
  "caddy caddy"
  "curl curl"
)

# install_missing TOOL_AND_PACKAGE...: installs from Debian what is missing, if that takes no password.
install_missing() {
  local entry missing=() as_root=()
  for entry in "$@"; do
    command -v "${entry%% *}" >/dev/null || compgen -G "${entry%% *}" >/dev/null || missing+=("${entry##* }")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" = 0 ] || as_root=(sudo -n)
  if ! { command -v apt-get >/dev/null && "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null; }; then
    echo "Could not install: ${missing[*]}. What needs them will be skipped." >&2
  fi
}

install_missing_tools() { install_missing "${TEST_TOOLS[@]}"; }

# Starts a throwaway PostgreSQL on loopback, unless HEADROOM_TEST_POSTGRES names one. It ends with the script.
start_postgres() {
  [ -z "${HEADROOM_TEST_POSTGRES:-}" ] || return 0
  local initdb port
  initdb=$(command -v initdb || compgen -G '/usr/lib/postgresql/*/bin/initdb' | sort -V | tail -n 1) || true
  [ -n "$initdb" ] || return 0

  POSTGRES_BIN=$(dirname "$initdb")
  POSTGRES_DATA=$(mktemp -d)
  AS_POSTGRES=(env -u PGHOST -u PGPORT)
  if [ "$(id -u)" = 0 ]; then
    chown postgres "$POSTGRES_DATA"
    AS_POSTGRES=(runuser -u postgres -- env -C /)
  fi
  trap stop_postgres EXIT
  "${AS_POSTGRES[@]}" "$initdb" -D "$POSTGRES_DATA" -U postgres -A trust -E UTF8 --no-sync >/dev/null
  for port in $((20000 + RANDOM % 10000)) $((20000 + RANDOM % 10000)) $((20000 + RANDOM % 10000)); do
    if "${AS_POSTGRES[@]}" "$POSTGRES_BIN/pg_ctl" start -w -s -D "$POSTGRES_DATA" -l "$POSTGRES_DATA/log" \
      -o "-p $port -h 127.0.0.1 -k $POSTGRES_DATA -c max_connections=300"; then
      export HEADROOM_TEST_POSTGRES="postgresql://postgres@127.0.0.1:$port/postgres"
      return 0
    fi
  done
}

stop_postgres() {
  "${AS_POSTGRES[@]}" "$POSTGRES_BIN/pg_ctl" stop -s -m immediate -D "$POSTGRES_DATA" || true
  rm -rf "$POSTGRES_DATA"
}
