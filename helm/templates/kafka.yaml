{{- /* Java is started directly, because the image's own script writes to its root file system. */}}
{{- define "xnplane.kafkaContainer" -}}
image: {{ .Values.kafka.bundled.image | quote }}
command: [java, -Xmx512m, -Dlog4j2.configurationFile=/opt/kafka/config/tools-log4j2.yaml, -cp, /opt/kafka/libs/*]
resources: {{- toYaml .Values.kafka.bundled.resources | nindent 2 }}
{{ include "xnplane.confinement" . }}
volumeMounts:
  - { name: config, mountPath: /etc/broker, readOnly: true }
  - { name: data, mountPath: /var/lib/kafka/data }
  - { name: tmp, mountPath: /tmp }
{{- end -}}

{{- define "xnplane.kafkaContainers" -}}
initContainers:
  - name: format
    args: [kafka.tools.StorageTool, format, --ignore-formatted, -t, xnplane-bundled-kafkaA, -c, /etc/broker/server.properties]
    {{- include "xnplane.kafkaContainer" . | nindent 4 }}
containers:
  - name: kafka
    args: [kafka.Kafka, /etc/broker/server.properties]
    ports: [{ name: kafka, containerPort: 9092 }]
    {{- include "xnplane.tcpProbes" "kafka" | nindent 4 }}
    {{- include "xnplane.kafkaContainer" . | nindent 4 }}
{{- end -}}

{{- if not .Values.kafka.brokers }}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "xnplane.metadata" (list . "kafka") | nindent 2 }}
data:
  server.properties: |
    process.roles=broker,controller
    node.id=1
    controller.quorum.voters=1@127.0.0.1:9093
    controller.listener.names=CONTROLLER
    listeners=PLAINTEXT://{{ ternary "[::]" "0.0.0.0" .Values.ipv6 }}:9092,CONTROLLER://127.0.0.1:9093
    advertised.listeners=PLAINTEXT://{{ include "xnplane.brokers" . }}
    listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT
    log.dirs=/var/lib/kafka/data/logs
    offsets.topic.replication.factor=1
    offsets.topic.num.partitions=1
    auto.create.topics.enable=false
    group.initial.rebalance.delay.ms=0
    group.min.session.timeout.ms=1000
---
{{- $config := dict "name" "config" "configMap" (dict "name" (printf "%s-kafka" (include "xnplane.name" .))) }}
{{- $volumes := list $config (dict "name" "tmp" "emptyDir" dict) }}
{{ include "xnplane.bundled" (dict "root" . "part" "kafka" "port" 9092 "size" "8Gi" "volumes" $volumes "containers" (include "xnplane.kafkaContainers" .)) }}
{{- end }}
