{{/* What every pod of the release has. */}}
{{- define "xnplane.podBasics" -}}
automountServiceAccountToken: false
{{- /* A Service named xnplane-api would otherwise set XNPLANE_API_* variables. */}}
enableServiceLinks: false
securityContext: {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- end -}}

{{- define "xnplane.confinement" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
{{- end -}}

{{/* Takes `pods`, or a service's settings. */}}
{{- define "xnplane.placement" -}}
{{- range $key, $value := pick . "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
{{- if $value }}
{{ toYaml (dict $key $value) }}
{{- end }}
{{- end }}
{{- end -}}

{{/* Both take the root and a component. */}}
{{- define "xnplane.mounts" -}}
volumeMounts:
  - { name: config, mountPath: /etc/xnplane/config, readOnly: true }
  {{- range $kind, $_ := include "xnplane.tls" . | fromYaml }}
  - { name: {{ $kind }}-tls, mountPath: /etc/xnplane/{{ $kind }}-tls, readOnly: true }
  {{- end }}
{{- end -}}

{{- define "xnplane.volumes" -}}
volumes:
  - name: config
    configMap: { name: {{ include "xnplane.name" (first .) }}-config }
  {{- range $kind, $one := include "xnplane.tls" . | fromYaml }}
  - name: {{ $kind }}-tls
    secret:
      secretName: {{ quote $one.secret }}
      items:
        {{- range $one.files }}
        - { key: {{ . }}, path: {{ . }} }
        {{- end }}
  {{- end }}
{{- end -}}

{{/* A service's container. Takes root, service, pod (its settings) and standby. */}}
{{- define "xnplane.container" -}}
{{- $ := .root -}}
{{- $service := .service -}}
{{- $isGateway := eq $service "sctp-gateway" -}}
{{- $ports := $.Values.ports -}}
{{- if .standby }}{{ $ports = (include "xnplane.gateways" $ | fromYaml).standbyPorts }}{{ end -}}
{{- $prefix := ternary "standby-" "" .standby -}}
{{- $script := ternary (include "xnplane.gatewayScript" $) "" $isGateway -}}
name: {{ ternary "standby" $service .standby }}
image: {{ include "xnplane.image" $ | quote }}
imagePullPolicy: {{ $.Values.image.pullPolicy }}
command:
  {{- if $script }}
  - sh
  - -c
  - |
    {{- $script | nindent 4 }}
  {{- end }}
  - node
  - /app/dist/services/{{ $service }}.js
  - --config
  - /etc/xnplane/config/node.yaml
env:
  {{- include "xnplane.environment" (list $ $ports $service) | nindent 2 }}
  {{- if $isGateway }}{{ include "xnplane.gatewayVariables" (list $ .standby) | indent 2 }}{{ end }}
  {{- include "xnplane.withPodAttributes" (concat $.Values.pods.env ((get $.Values.services $service).env | default list)) | nindent 2 }}
ports:
  - { name: {{ $prefix }}health, containerPort: {{ $ports.health }} }
  {{- if has $service (list "sctp-gateway" "codec") }}
  - { name: {{ $prefix }}grpc, containerPort: {{ $ports.grpc }} }
  {{- end }}
  {{- if and $isGateway (not .standby) }}
  {{- range include "xnplane.xnPorts" $ | fromYamlArray }}
  - { name: {{ .name }}, protocol: {{ .protocol }}, containerPort: {{ .port }} }
  {{- end }}
  {{- end }}
  {{- if eq $service "api" }}
  - { name: api, containerPort: {{ $ports.api }} }
  {{- if .pod.console }}
  - { name: console, containerPort: {{ $ports.console }} }
  {{- end }}
  {{- end }}
startupProbe: { httpGet: { path: /livez, port: {{ $prefix }}health }, periodSeconds: 1, failureThreshold: 180 }
livenessProbe: { httpGet: { path: /livez, port: {{ $prefix }}health }, periodSeconds: 5, timeoutSeconds: 3, failureThreshold: 4 }
{{- /* Neighbours find a new gateway only once it is ready, and keep their UEs for it only so long. */}}
readinessProbe: { httpGet: { path: /readyz, port: {{ $prefix }}health }, periodSeconds: {{ ternary 1 2 $isGateway }}, timeoutSeconds: 2 }
{{- if eq $service "api" }}
{{- /* It goes on serving until its Service has stopped sending hosts to it. */}}
lifecycle: { preStop: { sleep: { seconds: 5 } } }
{{- end }}
resources: {{- toYaml .pod.resources | nindent 2 }}
{{ include "xnplane.confinement" $ }}
{{ include "xnplane.mounts" (list $ $service) }}
{{- end -}}

{{/* The pod of one of the six services. Takes the root and the service. */}}
{{- define "xnplane.pod" -}}
{{- $ := first . -}}
{{- $service := last . -}}
{{- $own := get $.Values.services $service -}}
{{- $pod := mustMergeOverwrite (deepCopy $.Values.pods) (deepCopy $own) -}}
{{- $isGateway := eq $service "sctp-gateway" -}}
metadata:
  labels:
    {{- include "xnplane.selector" . | nindent 4 }}
    {{- if eq $service "codec" }}{{ include "xnplane.storeLabel" $ | nindent 4 }}{{ end }}
    {{- with $pod.labels }}{{ toYaml . | nindent 4 }}{{ end }}
  annotations:
    {{- /* A new gateway costs its associations, so only what it reads and cannot take at run time replaces it. */}}
    {{- $fixed := dict "node" $.Values.config.node "xn" (omit $.Values.config.xn "peers" "accept" "neighbours") }}
    {{- with $.Values.config.ng }}{{ $_ := set $fixed "ng" (omit . "amfs") }}{{ end }}
    checksum/config: {{ ternary $fixed $.Values.config $isGateway | toJson | sha256sum | quote }}
    {{- with $pod.networks }}{{ include "xnplane.multus" . | nindent 4 }}{{ end }}
    {{- with $pod.annotations }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  {{- include "xnplane.podBasics" $ | nindent 2 }}
  {{- include "xnplane.placement" $pod | indent 2 }}
  terminationGracePeriodSeconds: {{ $pod.terminationGracePeriodSeconds }}
  {{- if $pod.hostNetwork }}
  hostNetwork: true
  dnsPolicy: ClusterFirstWithHostNet
  {{- end }}
  {{- if or (not $isGateway) (gt (int $pod.replicas) 1) }}
  topologySpreadConstraints:
    {{- range list "kubernetes.io/hostname" "topology.kubernetes.io/zone" }}
    - topologyKey: {{ . }}
      maxSkew: 1
      whenUnsatisfiable: {{ $pod.spread }}
      {{- if not $isGateway }}
      matchLabelKeys: [pod-template-hash]
      {{- end }}
      labelSelector:
        matchLabels: {{- include "xnplane.selector" (list $ $service) | nindent 10 }}
    {{- end }}
  {{- end }}
  containers:
    {{- range ternary (list false true) (list false) (eq (toString $pod.standby) "true") }}
    - {{ include "xnplane.container" (dict "root" $ "service" $service "pod" $pod "standby" .) | indent 6 | trim }}
    {{- end }}
  {{- include "xnplane.volumes" . | nindent 2 }}
{{- end -}}
