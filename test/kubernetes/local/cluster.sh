#!/usr/bin/env bash
# A Kubernetes of one node, made of plain processes. It needs root, and changes no setting of the whole machine.
#   cluster.sh up|down|runs FOLDER   FOLDER holds all its files
#   cluster.sh load FOLDER ARCHIVE   imports images, which `images` lists
#
#   network namespace xnplane-world       network namespace xnplane-node
#   192.0.2.2: neighbours, kubectl ────── 192.0.2.1, pods in 10.244.0.0/24, Services in 10.96.0.0/16
#
# Neither has a way out.
set -euo pipefail
folder=$2
cgroup=xnplane-kubernetes

hierarchies() {
  if [[ -e /sys/fs/cgroup/cgroup.controllers ]]; then echo /sys/fs/cgroup
  else findmnt --noheadings --list --types cgroup,cgroup2 --output TARGET | grep ^/sys/fs/cgroup/; fi
}

# The process that holds the node's namespaces, unless its id has gone to another since.
holder() {
  local pid
  pid=$(cat "$folder/pid" 2>/dev/null) && grep -qF "$folder" "/proc/$pid/cmdline" 2>/dev/null && echo "$pid"
}

up() {
  mkdir -m 700 "$folder"
  mkdir "$folder/logs"
  ip netns add xnplane-node
  ip netns add xnplane-world
  ip -n xnplane-node link add world type veth peer name node netns xnplane-world
  ip -n xnplane-node -batch - <<<'link set lo up
    address add 192.0.2.1/24 dev world
    link set world up'
  ip -n xnplane-world -batch - <<<'link set lo up
    address add 192.0.2.2/24 dev node
    link set node up
    route add 10.96.0.0/16 via 192.0.2.1
    route add 10.244.0.0/24 via 192.0.2.1'
  ip -n xnplane-node route add 10.96.0.0/16 dev world

  for hierarchy in $(hierarchies); do
    mkdir "$hierarchy/$cgroup"
    # All the pods together would otherwise get the CPU time of one process on a busy machine.
    if [[ -e $hierarchy/$cgroup/cpu.shares ]]; then echo 4096 >"$hierarchy/$cgroup/cpu.shares"; fi
    if [[ -e $hierarchy/cpuset.cpus && ! -e $hierarchy/cgroup.controllers ]]; then
      for file in cpuset.cpus cpuset.mems; do cat "$hierarchy/$file" >"$hierarchy/$cgroup/$file"; done
    fi
  done

  # The first process of a PID namespace takes all the others with it, the pods too.
  setsid nsenter --net=/run/netns/xnplane-node unshare --mount --uts --ipc --pid --fork --kill-child --mount-proc \
    catatonit -- "$(dirname "$0")/node.sh" "$folder" "$cgroup" </dev/null >"$folder/logs/node" 2>&1 &
  echo $! >"$folder/pid"
  until [[ -e $folder/ready ]]; do
    kill -0 $! 2>/dev/null || { tail "$folder/logs/node" >&2; exit 1; }
    sleep 0.5
  done
}

down() {
  if pid=$(holder); then kill -KILL "$pid"; fi
  for hierarchy in $(hierarchies); do
    for ((tries = 0; ; tries++)); do
      [[ -d $hierarchy/$cgroup ]] || break
      find "$hierarchy/$cgroup" -depth -type d -delete 2>/dev/null && break
      ((tries < 150)) || { echo "cannot remove $hierarchy/$cgroup" >&2; exit 1; }
      sleep 0.2
    done
  done
  for name in xnplane-node xnplane-world; do
    if [[ -e /run/netns/$name ]]; then ip netns delete "$name"; fi
  done
  rm -rf --one-file-system "$folder"
}

images() { ctr --address "/proc/$(holder)/root/run/containerd/containerd.sock" -n k8s.io images "$@"; }

case $1 in
  up | down) "$1" ;;
  runs) holder >/dev/null && [[ -e $folder/ready ]] ;;
  load) images import "$3" >/dev/null ;;
  images) images list --quiet ;;
  *) echo 'usage: cluster.sh up|down|runs|load|images FOLDER' >&2; exit 2 ;;
esac
