{{- /* Each change of size moves partitions, so a family grows in one step and shrinks slowly. */}}
{{- define "xnplane.scalingBehavior" -}}
behavior:
  scaleUp: { stabilizationWindowSeconds: 0 }
  scaleDown:
    stabilizationWindowSeconds: 300
    policies: [{ type: Pods, value: 1, periodSeconds: 60 }]
{{- end -}}

{{- $kafka := .Values.kafka }}
{{- $partitions := int .Values.config.partitions }}
{{- $authenticates := or $kafka.sasl.mechanism $kafka.tls.existingSecret }}
{{- $withKeda := false }}
{{- range $family := include "xnplane.families" . | splitList " " }}
{{- $scaling := (get $.Values.services $family).autoscaling }}
{{- $most := int $scaling.maxReplicas | default $partitions }}
{{- if gt $most $partitions }}
{{- fail (printf "services.%s.autoscaling.maxReplicas must be at most config.partitions, %d: a replica without a partition is idle" $family $partitions) }}
{{- end }}
{{- if gt (int $scaling.minReplicas) $most }}
{{- fail (printf "services.%s.autoscaling.minReplicas must be at most %d" $family $most) }}
{{- end }}
{{- $target := printf "{ apiVersion: apps/v1, kind: Deployment, name: %s-%s }" (include "xnplane.name" $) $family }}
{{- if eq $scaling.mode "hpa" }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {{- include "xnplane.metadata" (list $ $family) | nindent 2 }}
spec:
  scaleTargetRef: {{ $target }}
  minReplicas: {{ $scaling.minReplicas }}
  maxReplicas: {{ $most }}
  metrics:
    - type: Resource
      resource: { name: cpu, target: { type: AverageValue, averageValue: {{ $scaling.targetCpu }} } }
  {{- include "xnplane.scalingBehavior" . | nindent 2 }}
{{- else if eq $scaling.mode "keda" }}
{{- $withKeda = true }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {{- include "xnplane.metadata" (list $ $family) | nindent 2 }}
spec:
  scaleTargetRef: {{ $target }}
  minReplicaCount: {{ $scaling.minReplicas }}
  maxReplicaCount: {{ $most }}
  advanced:
    horizontalPodAutoscalerConfig:
      {{- /* KEDA's own prefix would make the name too long. */}}
      name: {{ include "xnplane.name" $ }}-{{ $family }}-lag
      {{- include "xnplane.scalingBehavior" . | nindent 6 }}
  triggers:
    - type: kafka
      metadata:
        bootstrapServers: {{ include "xnplane.brokers" $ | quote }}
        topic: {{ include "xnplane.storePrefix" $ }}.{{ $family }}
        consumerGroup: {{ include "xnplane.storePrefix" $ }}.{{ $family }}
        lagThreshold: "{{ int $scaling.targetLag }}"
        offsetResetPolicy: earliest
        tls: {{ ternary "enable" "disable" $kafka.tls.enabled }}
        sasl: {{ get (dict "" "none" "plain" "plaintext" "scram-sha-256" "scram_sha256" "scram-sha-512" "scram_sha512") $kafka.sasl.mechanism }}
      {{- if $authenticates }}
      authenticationRef: { name: {{ include "xnplane.name" $ }}-kafka }
      {{- end }}
{{- end }}
{{- end }}

{{- if and $withKeda $authenticates }}
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata: {{- include "xnplane.metadata" (list . "kafka") | nindent 2 }}
spec:
  secretTargetRef:
    {{- if $kafka.sasl.mechanism }}
    {{- range list "username" "password" }}
    - { parameter: {{ . }}, name: {{ quote $kafka.sasl.existingSecret }}, key: {{ . }} }
    {{- end }}
    {{- end }}
    {{- range $parameter, $file := dig "kafka" "files" dict (include "xnplane.tls" (list . "mobility") | fromYaml) }}
    - { parameter: {{ lower $parameter }}, name: {{ quote $kafka.tls.existingSecret }}, key: {{ $file }} }
    {{- end }}
{{- end }}
