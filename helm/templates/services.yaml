{{- $xn := (get .Values.services "sctp-gateway").service }}
{{- $api := .Values.services.api }}
apiVersion: v1
kind: Service
metadata:
  {{- include "xnplane.metadata" (list . "xn" "sctp-gateway") | nindent 2 }}
  annotations: {{- toYaml $xn.annotations | nindent 4 }}
spec:
  type: {{ $xn.type }}
  {{- with $xn.clusterIP }}
  clusterIP: {{ quote . }}
  {{- end }}
  {{- if ne $xn.type "ClusterIP" }}
  {{- /* Keeps the neighbour's source address, by which it is admitted. */}}
  externalTrafficPolicy: Local
  {{- end }}
  selector: {{- include "xnplane.selector" (list . "sctp-gateway") | nindent 4 }}
  ports: {{- include "xnplane.xnPorts" . | indent 4 }}
{{- range $server := list "sctp-gateway" "codec" }}
---
apiVersion: v1
kind: Service
metadata: {{- include "xnplane.metadata" (list $ $server) | nindent 2 }}
spec:
  {{- /* The gateway balances over the codecs itself. Its own address is virtual, so that no DNS cache delays a restart. */}}
  {{- if eq $server "codec" }}
  clusterIP: None
  {{- end }}
  selector:
    {{- include "xnplane.selector" (list $ $server) | nindent 4 }}
    {{- if eq $server "codec" }}{{ include "xnplane.storeLabel" $ | nindent 4 }}{{ end }}
  ports:
    - { name: grpc, port: {{ $.Values.ports.grpc }}, targetPort: grpc }
{{- end }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "xnplane.metadata" (list . "api") | nindent 2 }}
  annotations: {{- toYaml $api.service.annotations | nindent 4 }}
spec:
  type: {{ $api.service.type }}
  selector: {{- include "xnplane.selector" (list . "api") | nindent 4 }}
  ports:
    - { name: api, port: {{ .Values.ports.api }}, targetPort: api }
    {{- if $api.console }}
    - { name: console, port: {{ .Values.ports.console }}, targetPort: console }
    {{- end }}
---
{{- /* It gives the gateway's pod its name, and Prometheus its targets, ready or not. */}}
apiVersion: v1
kind: Service
metadata: {{- include "xnplane.metadata" (list . "pods") | nindent 2 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {{- include "xnplane.release" . | nindent 4 }}
  ports:
    - { name: health, port: {{ .Values.ports.health }}, targetPort: health }
