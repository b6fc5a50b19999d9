{{- if .Values.serviceMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "xnplane.metadata" (list . "pods") | nindent 2 }}
    {{- with .Values.serviceMonitor.labels }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  {{- /* The dashboard and the alerts tell nodes apart by namespace and job. */}}
  jobLabel: app.kubernetes.io/instance
  selector:
    matchLabels: {{- include "xnplane.selector" (list . "pods") | nindent 6 }}
  endpoints:
    - { port: health, path: /metrics, interval: {{ .Values.serviceMonitor.interval }} }
    {{- if (get .Values.services "sctp-gateway").standby }}
    - { port: standby-health, path: /metrics, interval: {{ .Values.serviceMonitor.interval }} }
    {{- end }}
{{- end }}
