image: { tag: "1.2", pullSecrets: [pull] }
config:
  xn:
    transport: kernel
    listen: [192.0.2.1, 198.51.100.1]
    peers: [{ address: [192.0.2.2, "2001:db8::2"] }]
pods:
  env: [{ name: OTEL_TRACES_SAMPLER, value: always_on }]
  labels: { team: ran }
  tolerations: [{ key: ran, operator: Exists }]
  spread: DoNotSchedule
services:
  sctp-gateway:
    hostNetwork: true
    nodeSelector: { kubernetes.io/hostname: edge-1 }
    priorityClassName: ran
    service: { type: LoadBalancer, annotations: { example.com/pool: xn } }
  api: { console: false }
networkPolicy:
  nodes: [{ ipBlock: { cidr: 192.0.2.0/24 } }]
  extraEgress: [{ ports: [{ port: 4317 }] }]
kafka: { bundled: { storage: { size: 5Gi, className: fast } } }
redis: { bundled: { storage: { size: 1Gi } } }
