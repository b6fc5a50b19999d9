#!/usr/bin/env bash
# Makes localhost/xnplane-base without pulling an image: Debian by debootstrap, with this machine's Node, npm and
# certificate authorities. It needs root.
set -euo pipefail
root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"
debootstrap --variant=minbase --include=libatomic1 bookworm "$root" >/dev/null
rm -rf "$root"/var/cache/apt/archives/*.deb
install -D "$(command -v node)" "$root/usr/local/bin/node"
cp -rL "$(dirname "$(readlink -f "$(command -v npm)")")/.." "$root/usr/local/lib/npm"
ln -s ../lib/npm/bin/npm-cli.js "$root/usr/local/bin/npm"
install -D -m 644 /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/ca-certificates.crt"
tar -C "$root" -c . | podman import --quiet \
  --change 'ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin' \
  --change 'ENV NODE_EXTRA_CA_CERTS=/etc/ssl/certs/ca-certificates.crt' - localhost/xnplane-base
