apiVersion: v2
name: xnplane
description: The Xn control plane of one 5G base station, as six services on gRPC, Kafka and Redis
type: application
version: 0.1.0
appVersion: 0.1.0
# For the sleep action of preStop.
kubeVersion: ">=1.30.0-0"
keywords: [5g, ran, xnap, sctp]
