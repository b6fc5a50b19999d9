{{- /*
Takes the root and a family. Gives the replicas that its Deployment states, if any. When Helm stops stating them,
Kubernetes falls back to one. So a family that comes from the mode none goes on stating as many as it has.
*/}}
{{- define "xnplane.statedReplicas" -}}
{{- $ := first . -}}
{{- $scaling := (get $.Values.services (last .)).autoscaling -}}
{{- $name := printf "%s-%s" (include "xnplane.name" $) (last .) -}}
{{- if eq $scaling.mode "none" -}}
  {{- $scaling.minReplicas -}}
{{- else -}}
{{- with lookup "apps/v1" "Deployment" $.Release.Namespace $name -}}
  {{- $said := dig "metadata" "annotations" "xnplane/replicas" "" . -}}
  {{- $stated := eq $said "stated" -}}
  {{- if not $said -}}
    {{- $scalers := list -}}
    {{- range list $name (printf "%s-lag" $name) }}{{ $scalers = append $scalers (lookup "autoscaling/v2" "HorizontalPodAutoscaler" $.Release.Namespace .) }}{{ end -}}
    {{- $stated = not (compact $scalers) -}}
  {{- end -}}
  {{- /* With server-side apply, the field is the autoscaler's once that has changed it. */ -}}
  {{- range .metadata.managedFields -}}
    {{- if and (eq .operation "Apply") (hasPrefix "helm" .manager) }}{{ $stated = hasKey (dig "fieldsV1" "f:spec" dict .) "f:replicas" }}{{ end -}}
  {{- end -}}
  {{- if $stated }}{{ .spec.replicas }}{{ end -}}
{{- end -}}
{{- end -}}
{{- end -}}

{{- /* Takes a configuration. Gives what a neighbour or an AMF learns only from a setup, and the store does not hold. */}}
{{- define "xnplane.saidInSetup" -}}
{{- list .xn.maxCellListSize (hasKey . "ng") (dig "ng" "defaultPagingDrx" "" .) | toJson -}}
{{- end -}}

{{- $setupChanges := false }}
{{- with lookup "v1" "ConfigMap" .Release.Namespace (printf "%s-config" (include "xnplane.name" .)) }}
{{- $setupChanges = ne (include "xnplane.saidInSetup" (get .data "node.yaml" | fromYaml)) (include "xnplane.saidInSetup" $.Values.config) }}
{{- end }}

{{- range $service := include "xnplane.services" . | splitList " " }}
{{- $own := get $.Values.services $service }}
{{- $isGateway := eq $service "sctp-gateway" }}
{{- $replicas := $own.replicas }}
{{- if $own.autoscaling }}{{ $replicas = include "xnplane.statedReplicas" (list $ $service) }}{{ end }}
---
apiVersion: apps/v1
kind: {{ ternary "StatefulSet" "Deployment" $isGateway }}
metadata:
  {{- include "xnplane.metadata" (list $ $service) | nindent 2 }}
  {{- if $own.autoscaling }}
  annotations: { xnplane/replicas: {{ ternary "scaled" "stated" (empty $replicas) }} }
  {{- end }}
spec:
  {{- if $isGateway }}
  {{- /* A StatefulSet never runs two of one name. Parallel lets an upgrade replace a pod that never became ready. */}}
  replicas: {{ $replicas | default 1 }}
  {{- if gt (int $replicas) 1 }}
  {{- /* The neighbours get this long to connect to a new gateway, before an upgrade takes the next. */}}
  minReadySeconds: 15
  {{- end }}
  serviceName: {{ include "xnplane.name" $ }}-pods
  podManagementPolicy: Parallel
  {{- else }}
  {{- with $replicas }}
  replicas: {{ . }}
  {{- end }}
  {{- if eq $service "codec" }}
  {{- /* An old codec stays until DNS caches know the new one, for a gateway that cannot use the fallback. */}}
  minReadySeconds: 35
  {{- end }}
  strategy:
    {{- if and $setupChanges (eq $service "global") }}
    {{- /* The old replicas stop together with the gateway, so that none runs the setups that follow. */}}
    rollingUpdate: { maxSurge: 1, maxUnavailable: 100% }
    {{- else if eq $service "codec" }}
    rollingUpdate: { maxSurge: 100%, maxUnavailable: 0 }
    {{- else }}
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
    {{- end }}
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
