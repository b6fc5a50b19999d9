services:
  mobility: { autoscaling: { mode: keda } }
  dual-connectivity: { autoscaling: { mode: keda, maxReplicas: 3 } }
  global: { autoscaling: { mode: none, minReplicas: 2 } }
kafka:
  brokers: [kafka.example.com:9093]
  tls: { enabled: true, existingSecret: kafka-tls, clientCertificate: true }
  sasl: { mechanism: plain, existingSecret: kafka-user }
redis:
  addresses: [redis.example.com:6380]
  existingSecret: redis-user
  tls: { enabled: true }
auth: { apiTlsSecret: api-tls, apiClientCertificates: true }
serviceMonitor: { enabled: true, labels: { release: prometheus } }
otlpEndpoint: https://collector.example.com
