# A lab: node A as one process, node B as the six services, and their traces in Jaeger. See docs/operations.md.
name: xnplane-lab

x-variables: &variables
  XNPLANE_API_TOKEN: ${XNPLANE_API_TOKEN:?set XNPLANE_API_TOKEN to 16 or more random characters}
  XNPLANE_API_LISTEN: 0.0.0.0:50051
  XNPLANE_CONSOLE_LISTEN: 0.0.0.0:50080
  XNPLANE_HEALTH_LISTEN: 0.0.0.0:9464
  OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4318
  OTEL_METRICS_EXPORTER: none

x-confined: &confined
  image: xnplane:lab
  build: { context: .., dockerfile: deploy/Dockerfile }
  volumes: [./lab:/etc/xnplane:ro]
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  stop_grace_period: 15s
  healthcheck:
    # Podman would split the script at a space.
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then(({ok})=>process.exit(ok?0:1))"]
    interval: 5s
    start_period: 60s

x-node-b: &node-b
  <<: *confined
  environment:
    <<: *variables
    XNPLANE_GRPC_TOKEN: ${XNPLANE_API_TOKEN}
    XNPLANE_GRPC_LISTEN: 0.0.0.0:9465
    XNPLANE_GATEWAY: dns:///sctp-gateway:9465
    XNPLANE_CODEC: dns:///codec:9465
    XNPLANE_KAFKA_BROKERS: kafka:9092
    XNPLANE_REDIS: redis:6379

services:
  node-a:
    <<: *confined
    command: xnplane node --config /etc/xnplane/node-a.yaml
    environment: *variables
    networks: { default: { ipv4_address: 172.29.38.201 } }
    ports: [127.0.0.1:50051:50051, 127.0.0.1:50080:50080]

  sctp-gateway:
    <<: *node-b
    command: node dist/services/sctp-gateway.js --config /etc/xnplane/node-b.yaml
    networks: { default: { ipv4_address: 172.29.38.202 } }
  codec:
    <<: *node-b
    command: node dist/services/codec.js --config /etc/xnplane/node-b.yaml
  mobility:
    <<: *node-b
    command: node dist/services/mobility.js --config /etc/xnplane/node-b.yaml
  dual-connectivity:
    <<: *node-b
    command: node dist/services/dual-connectivity.js --config /etc/xnplane/node-b.yaml
  global:
    <<: *node-b
    command: node dist/services/global.js --config /etc/xnplane/node-b.yaml
  api:
    <<: *node-b
    command: node dist/services/api.js --config /etc/xnplane/node-b.yaml
    ports: [127.0.0.1:50061:50051, 127.0.0.1:50081:50080]

  kafka:
    image: apache/kafka:4.3.2
    environment:
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_NODE_ID: "1"
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
  redis:
    image: redis:7.4
    command: redis-server --protected-mode no

  collector:
    image: otel/opentelemetry-collector:0.138.0
    command: --config /etc/xnplane/collector.yaml
    volumes: [./lab:/etc/xnplane:ro]
  jaeger:
    image: jaegertracing/jaeger:2.12.0
    ports: [127.0.0.1:16686:16686]

networks:
  default:
    ipam:
      # SCTP peers are addresses, so the two ends have fixed ones, far above those that are handed out.
      config: [{ subnet: 172.29.38.0/24 }]
