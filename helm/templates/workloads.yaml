{{- range $service := include "xnplane.services" . | splitList " " }}
{{- $own := get $.Values.services $service }}
{{- $isGateway := eq $service "sctp-gateway" }}
---
apiVersion: apps/v1
kind: {{ ternary "StatefulSet" "Deployment" $isGateway }}
metadata: {{- include "xnplane.metadata" (list $ $service) | nindent 2 }}
spec:
  {{- if $isGateway }}
  {{- /* A StatefulSet never runs two at once. Parallel lets an upgrade replace a pod that never became ready. */}}
  replicas: 1
  serviceName: {{ include "xnplane.name" $ }}-pods
  podManagementPolicy: Parallel
  {{- else }}
  {{- if not $own.autoscaling }}
  replicas: {{ $own.replicas }}
  {{- else if eq $own.autoscaling.mode "none" }}
  replicas: {{ $own.autoscaling.minReplicas }}
  {{- end }}
  {{- if eq $service "codec" }}
  {{- /* The gateway finds codecs in DNS, so an old one stays until caches know the new one. */}}
  minReadySeconds: 35
  {{- end }}
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  {{- end }}
  selector:
    matchLabels: {{- include "xnplane.selector" (list $ $service) | nindent 6 }}
  template: {{- include "xnplane.pod" (list $ $service) | nindent 4 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "xnplane.metadata" (list $ $service) | nindent 2 }}
spec:
  maxUnavailable: {{ ternary 1 0 (dig "evictable" true $own) }}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "xnplane.selector" (list $ $service) | nindent 6 }}
{{- end }}
