#!/usr/bin/env bash
# Refuses a change to proto/ that would break a client of the last release. package.json names that release.
set -euo pipefail
cd "$(dirname "$0")/.."
release=$(node -p 'require("./package.json").config.lastRelease')

if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
  if [ "$(git rev-parse --is-shallow-repository 2>/dev/null)" = false ]; then
    echo "The last release, $release, is not a commit of this repository. Mend config.lastRelease in package.json." >&2
    exit 1
  fi
  echo "Left out: buf breaking. This copy lacks the last release, commit $release. 'git fetch --unshallow' brings it."
  exit 0
fi

released=$(mktemp -d)
trap 'rm -rf "$released"' EXIT
git archive "$release" proto | tar -x -C "$released"
node_modules/.bin/buf breaking proto --against "$released/proto"
echo "proto/ breaks nothing of the release at $release"
