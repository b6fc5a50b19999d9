# These values install one working node with a simulated host, and a small Kafka and Redis of its own.
# values-production.yaml is the start for a real one. docs/operations.md explains both.

# No image is published. Build deploy/Dockerfile, and either push it to a registry of your own and name that here,
# or load it into each Kubernetes node under this name.
image:
  repository: xnplane
  tag: "" # the chart's appVersion
  pullPolicy: IfNotPresent
  pullSecrets: [] # names of Secrets

# The node's configuration file, passed on as it is. Quote each plmn and sd.
config:
  node: { type: gnb, plmn: "001-01", id: 1, idBits: 22, amfRegions: [2] }
  trackingAreas:
    - tac: 1
      slices: [{ sst: 1 }]
  cells:
    - { id: 1, pci: 1, tac: 1, band: 78, arfcn: 632628, duplex: tdd, scsKhz: 30, prbs: 106 }
  xn:
    transport: auto # the kernel's SCTP where it has one, else SCTP over UDP
    listen: [0.0.0.0]
    port: 38422
    udpPort: 9899
    accept: [10.0.0.0/8, 100.64.0.0/10, 172.16.0.0/12, 192.168.0.0/16]
    peers: []
  host: simulated
  # Of each procedure family, and so its most replicas. It cannot change after the install.
  partitions: 6

# Runs xnplane check on config in a Job, so that a bad file stops an upgrade before it replaces any pod.
checkConfig: true

fullnameOverride: ""
# Begins the names of topics, consumer groups and Redis keys. Empty is xnplane-<type>-<plmn>-<id>.
storePrefix: ""
logLevel: info
# Set it where pods have IPv6 addresses.
ipv6: false
ports:
  health: 9464 # probes and /metrics
  grpc: 9465 # between the services
  api: 50051
  console: 50080

auth:
  # A Secret with api-token and grpc-token, and redis-password for the bundled Redis.
  # Without it the chart makes one, and keeps it across upgrades.
  existingSecret: ""
  # A Secret with tls.crt, tls.key and ca.crt, for mutual TLS between the services.
  grpcTlsSecret: ""
  # The same for the host API and the console.
  apiTlsSecret: ""
  # Whether a host must show a certificate, as well as the token.
  apiClientCertificates: false

# For all six services. The same keys under one service are merged over these.
pods:
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    # No CPU limit: a throttled replica cannot renew its leases, and loses its partitions.
    limits: { memory: 1Gi }
  env: []
  annotations: {}
  labels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""
  # ScheduleAnyway or DoNotSchedule, for spreading a service's replicas over hosts and zones.
  spread: ScheduleAnyway
  # Up to 5 s of it pass before SIGTERM, and a drain takes up to 10 s.
  terminationGracePeriodSeconds: 30

# For every pod. With null for the three ids, OpenShift chooses them.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  seccompProfile: { type: RuntimeDefault }

services:
  # NAT in front of a gateway breaks SCTP. docs/operations.md says how each of these gets an address.
  sctp-gateway:
    # All of them serve. Finish an upgrade from a release with one gateway before you add a second.
    replicas: 1
    # A second process in each gateway's pod, which takes over its address when the first dies. Its ports are 100 higher.
    standby: false
    # One for each replica, which neighbours are told. With several replicas, each is also the address of that one's Service.
    addresses: []
    # Interfaces, such as net1. Each gateway listens on their addresses in its pod, in place of config.xn.listen.
    listenOn: []
    hostNetwork: false
    # Multus attachments: names, or objects such as { name: xn, ips: [192.0.2.10/24] }.
    networks: []
    # With false, draining its Kubernetes node waits until you delete the pod.
    evictable: true
    service:
      type: ClusterIP
      clusterIP: ""
      annotations: {}
  codec:
    replicas: 2
  api:
    replicas: 1
    console: true
    service:
      type: ClusterIP
      annotations: {}
  mobility:
    autoscaling:
      mode: hpa # hpa scales on CPU, keda on consumer lag, and none keeps minReplicas
      minReplicas: 2
      maxReplicas: 0 # 0 is config.partitions
      targetCpu: 600m # for hpa; a replica works on one core
      targetLag: 1000 # for keda: inputs for each replica
  dual-connectivity:
    autoscaling: { mode: hpa, minReplicas: 1, maxReplicas: 0, targetCpu: 600m, targetLag: 1000 }
  global:
    autoscaling: { mode: hpa, minReplicas: 1, maxReplicas: 0, targetCpu: 600m, targetLag: 1000 }

kafka:
  # Your own brokers, as host:port. With none, the chart runs the bundled one.
  brokers: []
  # Only for images of the last release, which own partitions by consumer groups. 0 is 1500 with the bundled broker, and else 6000.
  sessionTimeoutMs: 0
  replication: 0 # 0 is the broker's default
  # existingSecret has ca.crt, and with clientCertificate also tls.crt and tls.key.
  tls: { enabled: false, existingSecret: "", clientCertificate: false }
  # plain, scram-sha-256 or scram-sha-512. existingSecret has username and password.
  sasl: { mechanism: "", existingSecret: "" }
  bundled:
    image: apache/kafka:4.3.2
    resources:
      requests: { cpu: 200m, memory: 768Mi }
      limits: { memory: 1Gi }
    # Without a size, an install claims 8Gi of className or of the cluster's default class, until the uninstall. Where
    # there is no such class, or with the size none, the data goes with the pod. A claim of a given size outlives the release.
    storage: { size: "", className: "" }

redis:
  # Your own server, or with sentinelName its sentinels, as host:port. With none, the chart runs the bundled one.
  addresses: []
  sentinelName: ""
  # "off", preferred or required: whether answers wait until a replica has their state. Empty is preferred with Sentinel.
  replicaWait: ""
  # It has password, and perhaps username and sentinel-password.
  existingSecret: ""
  tls: { enabled: false, existingSecret: "", clientCertificate: false }
  bundled:
    image: redis:7.4
    resources:
      requests: { cpu: 100m, memory: 128Mi }
      limits: { memory: 1Gi }
    storage: { size: "", className: "" } # as for Kafka, with 2Gi

# An OTLP/HTTP collector, such as http://otel-collector.monitoring:4318. Other OTEL_* variables go in pods.env.
otlpEndpoint: ""

serviceMonitor:
  enabled: false
  interval: 15s
  labels: {}

# Each list holds NetworkPolicy peers.
networkPolicy:
  enabled: true
  # Who may reach the host API and the console.
  hosts:
    - podSelector: { matchLabels: { xnplane/host: "true" } }
  # Besides the addresses in config.xn and config.ng. Some network plugins match no pod by its address.
  # List here too where host names lead, and where peers and AMFs will be added at run time.
  # While a list is empty, the gateway may dial the port of a peer or an AMF with a host name at any address.
  neighbours: []
  amfs: []
  monitoring:
    - namespaceSelector: {}
      podSelector: { matchLabels: { app.kubernetes.io/name: prometheus } }
  keda:
    - namespaceSelector: {}
      podSelector: { matchLabels: { app.kubernetes.io/name: keda-operator } }
  # The Kubernetes nodes' addresses. A gateway on the host's network has one of them, and no labels.
  nodes: []
  # Where these are. With an empty list, only the port is restricted.
  dns: []
  kafka: []
  redis: []
  collector: []
  # More egress rules for the six services.
  extraEgress: []

# helm test.
test:
  # The gateway's Xn address. Empty is the first of config.xn.listen, or the pod's name if that is a wildcard.
  address: ""
  # Multus attachments, to reach a gateway that listens only on one.
  networks: []
