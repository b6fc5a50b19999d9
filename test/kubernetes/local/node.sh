#!/usr/bin/env bash
# Runs the daemons of Kubernetes. Only cluster.sh starts it, inside the node's own namespaces.
set -euo pipefail
[[ $PPID == 1 && $(ip netns identify) == xnplane-node ]] || { echo 'start it with cluster.sh up' >&2; exit 2; }
settings=$(dirname "$(readlink -f "$0")")
folder=$1
cgroup=$2
address=192.0.2.1
cd "$folder"

mkdir lib log private
mount -t tmpfs tmpfs /run
mount --bind lib /var/lib
mount --bind log /var/log
# The kubelet would set these for the whole machine, unless they already read as it wants them.
for setting in vm/overcommit_memory=1 vm/panic_on_oom=0 kernel/panic=10 kernel/panic_on_oops=1 \
  kernel/keys/root_maxkeys=1000000 kernel/keys/root_maxbytes=25000000; do
  file=private/$(basename "${setting%=*}")
  echo "${setting#*=}" >"$file"
  if [[ -e /proc/sys/${setting%=*} ]]; then mount --bind "$file" "/proc/sys/${setting%=*}"; fi
done
mount --make-rshared /
# These belong to the namespaces.
hostname edge-1
echo 1 >/proc/sys/net/ipv4/ip_forward
echo 1 >/proc/sys/net/bridge/bridge-nf-call-iptables

declare -A daemons
start() {
  "$@" >"logs/$1" 2>&1 &
  daemons[$1]=$!
}
await() {
  for ((tries = 0; tries < 600; tries++)); do
    if "$@" >logs/awaited 2>&1; then return; fi
    for name in "${!daemons[@]}"; do
      kill -0 "${daemons[$name]}" 2>/dev/null || { tail "logs/$name" && echo "$name has ended" && exit 1; }
    done
    sleep 0.5
  done
  echo "gave up waiting for: $*" >&2
  cat logs/awaited >&2
  exit 1
}

mkdir /var/lib/cni-settings
cp "$settings/bridge.conflist" /var/lib/cni-settings
start containerd --config "$settings/containerd.toml"
start etcd --data-dir /run/etcd --logger zap

common=(--cert-dir "$folder/pki" --apiserver-advertise-address $address --kubernetes-version "$(kubeadm version -o short | cut -d- -f1)")
kubeadm init phase certs all "${common[@]}" --service-cidr 10.96.0.0/16
kubeadm init phase kubeconfig all "${common[@]}" --kubeconfig-dir "$folder" --node-name edge-1
export KUBECONFIG=$folder/super-admin.conf KUBECACHEDIR=$folder/kubectl

start kube-apiserver --advertise-address $address --etcd-servers http://127.0.0.1:2379 \
  --service-cluster-ip-range 10.96.0.0/16 --authorization-mode Node,RBAC --client-ca-file pki/ca.crt \
  --tls-cert-file pki/apiserver.crt --tls-private-key-file pki/apiserver.key \
  --kubelet-client-certificate pki/apiserver-kubelet-client.crt --kubelet-client-key pki/apiserver-kubelet-client.key \
  --kubelet-preferred-address-types InternalIP --service-account-issuer https://kubernetes.default.svc \
  --service-account-key-file pki/sa.pub --service-account-signing-key-file pki/sa.key \
  --proxy-client-cert-file pki/front-proxy-client.crt --proxy-client-key-file pki/front-proxy-client.key \
  --requestheader-client-ca-file pki/front-proxy-ca.crt --requestheader-allowed-names front-proxy-client \
  --requestheader-username-headers X-Remote-User --requestheader-group-headers X-Remote-Group \
  --requestheader-extra-headers-prefix X-Remote-Extra- --enable-aggregator-routing \
  --feature-gates SizeBasedListCostEstimate=false # conda-forge's etcd is too old for it
await kubectl get --raw /readyz

# A release claims two volumes, and a used one is not given out again.
for number in $(seq 24); do
  mkdir -p -m 777 "/var/lib/volumes/$number"
  sed "s/NUMBER/$number/g" "$settings/volume.yaml"
done | kubectl create -f "$settings/objects.yaml" -f - >/dev/null

start kube-controller-manager --kubeconfig controller-manager.conf --leader-elect=false --secure-port 0 \
  --use-service-account-credentials --service-account-private-key-file pki/sa.key --root-ca-file pki/ca.crt \
  --flex-volume-plugin-dir /var/lib/flex --horizontal-pod-autoscaler-sync-period 5s
start kube-scheduler --kubeconfig scheduler.conf --leader-elect=false --secure-port 0
cp pki/ca.crt /var/lib/ca.crt
start kubelet --config "$settings/kubelet.yaml" --kubeconfig kubelet.conf --node-ip $address --cgroup-root "/$cgroup"
start kube-proxy --kubeconfig admin.conf --proxy-mode iptables --conntrack-max-per-core 0 --oom-score-adj 0
cp admin.conf /var/lib/admin.conf
start coredns -conf "$settings/Corefile"
start metrics-server --kubeconfig admin.conf --authentication-kubeconfig admin.conf --authorization-kubeconfig admin.conf \
  --cert-dir /var/lib/metrics-server --secure-port 4443 --metric-resolution 10s --kubelet-request-timeout 8s \
  --kubelet-insecure-tls --kubelet-preferred-address-types InternalIP

await kubectl wait --for condition=Ready node/edge-1 --timeout 5s
await kubectl wait --for condition=Available apiservice/v1beta1.metrics.k8s.io --timeout 5s
touch ready
# The cluster ends with the first daemon that does.
wait -n
