#!/usr/bin/env bash
# Measures pod creations a second under Headroom and under a ResourceQuota, in one run.
#   bench/kubernetes/run.sh KUBECONFIG [--pods N] [--clients N] [--rounds N]
# The cluster must be a throwaway one whose API server is on this machine: deploy/ is left in it, less its
# webhooks. The server and the operator run here. BUILD=no skips the build.
set -euo pipefail
kubeconfig=$(realpath "${1:?Name the kubeconfig of a throwaway cluster.}")
shift
cd "$(dirname "$0")/../.."

if [ "${BUILD:-yes}" != no ]; then
  dotnet build src/Headroom.Cli -c Release -v quiet
  dotnet build bench/kubernetes -c Release -v quiet
fi

headroom=src/Headroom.Cli/bin/Release/net10.0/headroom
work=$(mktemp -d)
finish() {
  jobs -p | xargs -r kill || true
  wait
  rm -rf "$work"
  kubectl --kubeconfig "$kubeconfig" delete --ignore-not-found -f deploy/kubernetes/webhooks.yaml >/dev/null
}
trap finish EXIT

kubectl --kubeconfig "$kubeconfig" apply -k deploy >/dev/null
"$headroom" serve --data "$work" --urls http://127.0.0.1:0 >"$work/server.log" &
until url=$(grep -som1 'http://127.0.0.1:[0-9]*' "$work/server.log"); do
  kill -0 $! && sleep 0.2 || exit 1
done

HEADROOM_OPERATOR__WEBHOOK_LISTEN=127.0.0.1:0 HEADROOM_OPERATOR__METRICS_LISTEN=127.0.0.1:0 HEADROOM_LOGGING__LOGLEVEL__DEFAULT=Warning \
  "$headroom" operator --kubeconfig "$kubeconfig" --webhook-host 127.0.0.1 --url "$url" --data "$work" >&2 &

bench/kubernetes/bin/Release/net10.0/Headroom.Bench.Kubernetes --kubeconfig "$kubeconfig" "$@"
