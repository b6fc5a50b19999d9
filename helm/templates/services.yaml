{{- $gateways := include "xnplane.gateways" . | fromYaml }}
{{- $xn := $gateways.service }}
{{- $api := .Values.services.api }}
{{- $several := gt (int $gateways.replicas) 1 }}
{{- /* -1 is the Service that the gateways share. */}}
{{- range $number := untilStep -1 (ternary (int $gateways.replicas) 0 $several) 1 }}
{{- $shared := lt $number 0 }}
{{- $address := "" }}
{{- if and (not $shared) $gateways.addresses }}{{ $address = index $gateways.addresses $number }}{{ end }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "xnplane.metadata" (list $ (ternary "xn" (printf "xn-%d" $number) $shared) "sctp-gateway") | nindent 2 }}
  annotations: {{- toYaml $xn.annotations | nindent 4 }}
spec:
  type: {{ $xn.type }}
  {{- if and $shared $xn.clusterIP }}
  clusterIP: {{ quote $xn.clusterIP }}
  {{- end }}
  {{- if and $address (ne $xn.type "NodePort") (not $gateways.hostNetwork) (not $gateways.listenOn) }}
  {{ ternary "clusterIP" "loadBalancerIP" (eq $xn.type "ClusterIP") }}: {{ quote $address }}
  {{- end }}
  {{- if ne $xn.type "ClusterIP" }}
  {{- /* Keeps the neighbour's source address, by which it is admitted. */}}
  externalTrafficPolicy: Local
  {{- end }}
  {{- if or (not $shared) (and $gateways.standby (not $several)) }}
  {{- /* There is no other pod to turn to, and this one is not ready while one of a pair restarts. */}}
  publishNotReadyAddresses: true
  {{- end }}
  selector:
    {{- include "xnplane.selector" (list $ "sctp-gateway") | nindent 4 }}
    {{- if not $shared }}
    statefulset.kubernetes.io/pod-name: {{ include "xnplane.name" $ }}-sctp-gateway-{{ $number }}
    {{- end }}
  ports: {{- include "xnplane.xnPorts" $ | indent 4 }}
{{- end }}
{{- range $number := until (int $gateways.replicas) }}
---
apiVersion: v1
kind: Service
metadata: {{- include "xnplane.metadata" (list $ (include "xnplane.gatewayService" $number) "sctp-gateway") | nindent 2 }}
spec:
  {{- /* A gateway becomes ready only once the other services have reached it. */}}
  publishNotReadyAddresses: true
  selector:
    {{- include "xnplane.selector" (list $ "sctp-gateway") | nindent 4 }}
    statefulset.kubernetes.io/pod-name: {{ include "xnplane.name" $ }}-sctp-gateway-{{ $number }}
  ports:
    - { name: grpc, port: {{ $.Values.ports.grpc }}, targetPort: grpc }
    {{- if $gateways.standby }}
    - { name: standby-grpc, port: {{ $gateways.standbyPorts.grpc }}, targetPort: standby-grpc }
    {{- end }}
{{- end }}
{{- /* A gateway balances over the codecs that the first names. The second leads to a new one while DNS caches hide it. */}}
{{- range $name := list "codec" "any-codec" }}
---
apiVersion: v1
kind: Service
metadata: {{- include "xnplane.metadata" (list $ $name "codec") | nindent 2 }}
spec:
  {{- if eq $name "codec" }}
  clusterIP: None
  {{- end }}
  selector:
    {{- include "xnplane.selector" (list $ "codec") | nindent 4 }}
    {{- include "xnplane.storeLabel" $ | nindent 4 }}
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
{{- /* It gives the gateways' pods their names, and Prometheus its targets, ready or not. */}}
apiVersion: v1
kind: Service
metadata: {{- include "xnplane.metadata" (list . "pods") | nindent 2 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {{- include "xnplane.release" . | nindent 4 }}
  ports:
    - { name: health, port: {{ .Values.ports.health }}, targetPort: health }
    {{- if $gateways.standby }}
    - { name: standby-health, port: {{ $gateways.standbyPorts.health }}, targetPort: standby-health }
    {{- end }}
