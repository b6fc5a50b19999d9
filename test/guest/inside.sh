#!/usr/bin/env bash
# Runs in the guest twice: before its kernel has SCTP, and after.
set -euo pipefail
cd "$(dirname "$0")/../.."
suite() { XNPLANE_TEST_TRANSPORT=$1 node node_modules/vitest/vitest.mjs run --config test/guest/vitest.config.mjs --configLoader native "${@:2}"; }

if [ "$1" = without-sctp ]; then
  suite raw endpoint peers dscp failover
else
  suite kernel
  node dist/xnplane.js demo
fi
