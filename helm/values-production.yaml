# A start for production: outside Kafka and Redis, credentials from your own Secrets, and a gNB-CU as the host.
# Every part runs at least twice, on different Kubernetes nodes.
# Replace every name and address.
image:
  repository: registry.example.com/xnplane

config:
  node: { type: gnb, plmn: "001-01", id: 1, idBits: 22, amfRegions: [2] }
  xn:
    transport: kernel
    accept: [192.0.2.0/24]
    peers: [{ address: 192.0.2.20 }]
  ng:
    amfs: [{ address: 192.0.2.30 }]
  host: grpc
  partitions: 12

auth:
  existingSecret: xnplane-auth
  grpcTlsSecret: xnplane-grpc-tls
  apiTlsSecret: xnplane-api-tls

pods:
  resources:
    requests: { cpu: "1", memory: 512Mi }
  # The Kubernetes nodes need the label topology.kubernetes.io/zone, even where there is only one zone.
  spread: DoNotSchedule

services:
  sctp-gateway:
    replicas: 2
    standby: true
    # The network gives out exactly two addresses, 192.0.2.10 and .11, so a new pod gets that of the old one.
    networks: [xn]
    listenOn: [net1]
  api:
    replicas: 2
  dual-connectivity:
    autoscaling: { minReplicas: 2 }
  global:
    autoscaling: { minReplicas: 2 }

kafka:
  brokers: [kafka-0.example.com:9093, kafka-1.example.com:9093, kafka-2.example.com:9093]
  replication: 3
  tls: { enabled: true, existingSecret: kafka-ca }
  sasl: { mechanism: scram-sha-512, existingSecret: kafka-user }

redis:
  addresses: [sentinel-0.example.com:26379, sentinel-1.example.com:26379, sentinel-2.example.com:26379]
  # A primary and two replicas.
  sentinelName: xnplane
  replicaWait: required
  existingSecret: redis-user
  tls: { enabled: true, existingSecret: redis-ca }

otlpEndpoint: http://otel-collector.monitoring:4318

serviceMonitor:
  enabled: true

test:
  address: 192.0.2.10
  # The same link, with an address that no gateway has.
  networks: [{ name: xn-test, ips: [192.0.2.12/24] }]
