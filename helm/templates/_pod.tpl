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

{{/* Takes the root and a component. It ends the pod's one container, and adds the pod's volumes. */}}
{{- define "xnplane.files" -}}
{{- $tls := include "xnplane.tls" . | fromYaml }}
    volumeMounts:
      - { name: config, mountPath: /etc/xnplane/config, readOnly: true }
      {{- range $kind, $_ := $tls }}
      - { name: {{ $kind }}-tls, mountPath: /etc/xnplane/{{ $kind }}-tls, readOnly: true }
      {{- end }}
volumes:
  - name: config
    configMap: { name: {{ include "xnplane.name" (first .) }}-config }
  {{- range $kind, $one := $tls }}
  - name: {{ $kind }}-tls
    secret:
      secretName: {{ quote $one.secret }}
      items:
        {{- range $one.files }}
        - { key: {{ . }}, path: {{ . }} }
        {{- end }}
  {{- end }}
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
    {{- /* A new gateway costs every association, so only what it reads and cannot take at run time replaces it. */}}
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
  {{- if not $isGateway }}
  topologySpreadConstraints:
    {{- range list "kubernetes.io/hostname" "topology.kubernetes.io/zone" }}
    - topologyKey: {{ . }}
      maxSkew: 1
      whenUnsatisfiable: {{ $pod.spread }}
      matchLabelKeys: [pod-template-hash]
      labelSelector:
        matchLabels: {{- include "xnplane.selector" (list $ $service) | nindent 10 }}
    {{- end }}
  {{- end }}
  containers:
    - name: {{ $service }}
      image: {{ include "xnplane.image" $ | quote }}
      imagePullPolicy: {{ $.Values.image.pullPolicy }}
      command: [node, /app/dist/services/{{ $service }}.js, --config, /etc/xnplane/config/node.yaml]
      env:
        {{- include "xnplane.environment" . | nindent 8 }}
        {{- include "xnplane.withPodAttributes" (concat $.Values.pods.env ($own.env | default list)) | nindent 8 }}
      ports:
        - { name: health, containerPort: {{ $.Values.ports.health }} }
        {{- if has $service (list "sctp-gateway" "codec") }}
        - { name: grpc, containerPort: {{ $.Values.ports.grpc }} }
        {{- end }}
        {{- if $isGateway }}
        {{- range include "xnplane.xnPorts" $ | fromYamlArray }}
        - { name: {{ .name }}, protocol: {{ .protocol }}, containerPort: {{ .port }} }
        {{- end }}
        {{- end }}
        {{- if eq $service "api" }}
        - { name: api, containerPort: {{ $.Values.ports.api }} }
        {{- if $pod.console }}
        - { name: console, containerPort: {{ $.Values.ports.console }} }
        {{- end }}
        {{- end }}
      startupProbe: { httpGet: { path: /livez, port: health }, periodSeconds: 1, failureThreshold: 60 }
      livenessProbe: { httpGet: { path: /livez, port: health }, periodSeconds: 5, timeoutSeconds: 3, failureThreshold: 4 }
      readinessProbe: { httpGet: { path: /readyz, port: health }, periodSeconds: 2, timeoutSeconds: 2 }
      {{- if eq $service "api" }}
      {{- /* It goes on serving until its Service has stopped sending hosts to it. */}}
      lifecycle: { preStop: { sleep: { seconds: 5 } } }
      {{- end }}
      resources: {{- toYaml $pod.resources | nindent 8 }}
      {{- include "xnplane.confinement" $ | nindent 6 }}
      {{- include "xnplane.files" . | indent 2 }}
{{- end -}}
