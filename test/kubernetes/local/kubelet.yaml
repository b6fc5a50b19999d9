apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
# With it, the kubelet carries on where it may not raise a limit.
featureGates: { KubeletInUserNamespace: true }
authentication: { x509: { clientCAFile: /var/lib/ca.crt } }
cgroupDriver: cgroupfs
oomScoreAdj: 0
maxOpenFiles: 20000
failSwapOn: false
volumePluginDir: /var/lib/flex
clusterDomain: cluster.local
clusterDNS: [192.0.2.1]
resolvConf: ""
# The images cannot be pulled again.
imageGCHighThresholdPercent: 100
evictionHard: { memory.available: 50Mi, nodefs.available: 100Mi, imagefs.available: 100Mi }
