{{/* Helm's error names this template where the lookup is forbidden, and so says what to do. */}}
{{- define "xnplane: where you may not list storage classes, give kafka.bundled.storage and redis.bundled.storage a className, or the size none" -}}
{{- range (lookup "storage.k8s.io/v1" "StorageClass" "" "").items -}}
{{- if eq (dig "metadata" "annotations" "storageclass.kubernetes.io/is-default-class" "" .) "true" }}true{{ end -}}
{{- end -}}
{{- end -}}

{{/*
Takes the root and kafka or redis. Says where its data is: in a "template" for the StatefulSet's own claim, in a "claim"
of the release, or in the "pod". An upgrade leaves it where it is, since a move would lose it.
*/}}
{{- define "xnplane.storage" -}}
{{- $ := first . -}}
{{- $storage := (get $.Values (last .)).bundled.storage -}}
{{- $running := lookup "apps/v1" "StatefulSet" $.Release.Namespace (printf "%s-%s" (include "xnplane.name" $) (last .)) -}}
{{- if eq $storage.size "none" -}}pod
{{- else if $storage.size -}}template
{{- else if $running -}}{{ ternary "claim" "pod" (contains "persistentVolumeClaim" (toJson $running.spec.template.spec.volumes)) }}
{{- else if $storage.className -}}claim
{{- else if include "xnplane: where you may not list storage classes, give kafka.bundled.storage and redis.bundled.storage a className, or the size none" $ -}}claim
{{- else -}}pod
{{- end -}}
{{- end -}}

{{/* The Service and StatefulSet of the bundled Kafka or Redis. Takes root, part, port, size, containers and volumes. */}}
{{- define "xnplane.bundled" -}}
{{- $ := .root -}}
{{- $storage := (get $.Values .part).bundled.storage -}}
{{- $where := include "xnplane.storage" (list $ .part) -}}
{{- $volumes := .volumes -}}
{{- if eq $where "pod" -}}
{{- $volumes = append $volumes (dict "name" "data" "emptyDir" dict) -}}
{{- else if eq $where "claim" -}}
{{- $claim := dict "claimName" (printf "%s-%s" (include "xnplane.name" $) .part) -}}
{{- $volumes = append $volumes (dict "name" "data" "persistentVolumeClaim" $claim) -}}
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {{- include "xnplane.metadata" (list $ .part) | nindent 2 }}
spec:
  accessModes: [ReadWriteOnce]
  {{- with $storage.className }}
  storageClassName: {{ quote . }}
  {{- end }}
  {{- /* A claim may have been enlarged, and cannot shrink. */}}
  {{- $made := lookup "v1" "PersistentVolumeClaim" $.Release.Namespace $claim.claimName }}
  resources: { requests: { storage: {{ dig "spec" "resources" "requests" "storage" .size $made | quote }} } }
---
{{ end -}}
apiVersion: v1
kind: Service
metadata: {{- include "xnplane.metadata" (list $ .part) | nindent 2 }}
spec:
  selector: {{- include "xnplane.selector" (list $ .part) | nindent 4 }}
  ports:
    - { name: {{ .part }}, port: {{ .port }}, targetPort: {{ .part }} }
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {{- include "xnplane.metadata" (list $ .part) | nindent 2 }}
spec:
  replicas: 1
  podManagementPolicy: Parallel
  serviceName: {{ include "xnplane.name" $ }}-{{ .part }}
  selector:
    matchLabels: {{- include "xnplane.selector" (list $ .part) | nindent 6 }}
  template:
    metadata:
      labels: {{- include "xnplane.selector" (list $ .part) | nindent 8 }}
    spec:
      {{- include "xnplane.podBasics" $ | nindent 6 }}
      {{- include "xnplane.placement" $.Values.pods | indent 6 }}
      {{- .containers | nindent 6 }}
      {{- with $volumes }}
      volumes: {{- toYaml . | nindent 8 }}
      {{- end }}
  {{- if eq $where "template" }}
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $storage.className }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources: { requests: { storage: {{ quote $storage.size }} } }
  {{- end }}
{{- end -}}

{{/* Takes the name of a port. */}}
{{- define "xnplane.tcpProbes" -}}
startupProbe: { tcpSocket: { port: {{ . }} }, periodSeconds: 1, failureThreshold: 180 }
livenessProbe: { tcpSocket: { port: {{ . }} }, periodSeconds: 10 }
readinessProbe: { tcpSocket: { port: {{ . }} }, periodSeconds: 2 }
{{- end -}}
