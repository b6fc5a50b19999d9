{{/* The Service and StatefulSet of the bundled Kafka or Redis. Takes root, part, port, containers and volumes. */}}
{{- define "xnplane.bundled" -}}
{{- $ := .root -}}
{{- $storage := (get $.Values .part).bundled.storage -}}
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
      {{- with concat .volumes (ternary list (list (dict "name" "data" "emptyDir" dict)) (ne $storage.size "")) }}
      volumes: {{- toYaml . | nindent 8 }}
      {{- end }}
  {{- if $storage.size }}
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
