#!/usr/bin/env bash
# Tests SCTP where this machine's kernel cannot: boots Debian's kernel in QEMU, with this file system read-only and no
# network card, and runs test/guest/inside.sh there. Needs Debian or Ubuntu on x86-64, qemu-system-x86 and cpio.
set -euo pipefail
cd "$(dirname "$0")/../.."
for tool in qemu-system-x86_64 cpio apt-get; do
  command -v $tool >/dev/null || { echo "$tool is missing. Run: sudo apt-get install qemu-system-x86 cpio" >&2; exit 2; }
done
npm run -s build
node dist/xnplane.js demo >/dev/null # fetches usrsctp, which the guest cannot do

work=$PWD/.cache/guest
if [ ! -d "$work/packages" ]; then
  mkdir -p "$work/download"
  kernel=$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2; exit }')
  (cd "$work/download" && apt-get download -qq "$kernel" busybox-static && for deb in *.deb; do dpkg -x "$deb" unpacked; done)
  mv "$work/download/unpacked" "$work/packages"
  rm -r "$work/download"
fi

# In the order of their dependencies. Those that this kernel has built in are not found, and not needed.
early="virtio_ring virtio virtio_pci_legacy_dev virtio_pci_modern_dev virtio_pci netfs fscache 9pnet 9pnet_virtio 9p"
late="crc32c_generic libcrc32c udp_tunnel ip6_udp_tunnel sctp"
rm -rf "$work/initramfs" && mkdir -p "$work"/initramfs/{bin,modules,host}
cp "$(find "$work/packages" -type f -name busybox -path '*bin*' | head -1)" "$work/initramfs/bin/busybox"
for module in $early $late; do
  find "$work/packages" -name "$module.ko*" -exec cp {} "$work/initramfs/modules/" \;
done
cat >"$work/initramfs/init" <<INIT
#!/bin/busybox sh
/bin/busybox --install -s /bin && rm -f /bin/modprobe
load() { for module; do for file in /modules/\$module.ko*; do [ -f \$file ] && insmod \$file; done; done; }
load $early
mount -t 9p -o trans=virtio,ro,msize=512000,cache=loose host /host
mount -t proc proc /host/proc; mount -t devtmpfs dev /host/dev; mount -t tmpfs tmp /host/run
cp /bin/busybox /host/run/ip
ip link set lo up; ip addr add 127.0.0.2/8 dev lo; ip addr add 127.0.0.3/8 dev lo; ip addr add 127.0.0.4/8 dev lo
inside() { chroot /host /usr/bin/env -i HOME="$HOME" TMPDIR=/run NO_COLOR=1 PATH="/run:$(dirname "$(command -v node)"):/usr/bin:/bin" bash "$PWD/test/guest/inside.sh" \$1; }
inside without-sctp && { load $late; inside with-sctp; } && echo "guest: all passed"
poweroff -f
INIT
chmod +x "$work/initramfs/init"
(cd "$work/initramfs" && find . | cpio -o -H newc --quiet) >"$work/initramfs.cpio"

timeout 1800 qemu-system-x86_64 -accel tcg -cpu max -m 2048 -nographic -no-reboot -nic none \
  -kernel "$work"/packages/boot/vmlinuz-* -initrd "$work/initramfs.cpio" -append 'console=ttyS0 quiet panic=-1' \
  -virtfs local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap </dev/null | tee "$work/console.log"
grep -q 'guest: all passed' "$work/console.log"
