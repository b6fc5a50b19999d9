{{/* Takes a variable after XNPLANE_, a Secret, a key, and whether the key may be absent. */}}
{{- define "xnplane.fromSecret" -}}
- name: XNPLANE_{{ index . 0 }}
  valueFrom:
    secretKeyRef: { name: {{ index . 1 | quote }}, key: {{ index . 2 }}, optional: {{ index . 3 }} }
{{- end -}}

{{/* Takes the root and a component. Gives, for each kind of TLS that it uses, the Secret and the files to take. */}}
{{- define "xnplane.tls" -}}
{{- $values := (first .).Values -}}
{{- $component := last . -}}
{{- $callers := include "xnplane.callers" . | fromYaml -}}
{{- $files := dict "CA" "ca.crt" "CERT" "tls.crt" "KEY" "tls.key" -}}
{{- $all := dict -}}
{{- if and $values.auth.grpcTlsSecret (ne $component "test") -}}
  {{- $_ := set $all "grpc" (dict "secret" $values.auth.grpcTlsSecret "files" $files) -}}
{{- end -}}
{{- if and $values.auth.apiTlsSecret (has $component (list "api" "test")) -}}
  {{- $oneWay := ternary (omit $files "CA") (pick $files "CA") (eq $component "api") -}}
  {{- $_ := set $all "api" (dict "secret" $values.auth.apiTlsSecret "files" (ternary $files $oneWay $values.auth.apiClientCertificates)) -}}
{{- end -}}
{{- range $part := list "kafka" "redis" -}}
  {{- $tls := (get $values $part).tls -}}
  {{- if and $tls.existingSecret (has $component (get $callers $part)) -}}
    {{- $_ := set $all $part (dict "secret" $tls.existingSecret "files" (ternary $files (pick $files "CA") $tls.clientCertificate)) -}}
  {{- end -}}
{{- end -}}
{{- toYaml $all -}}
{{- end -}}

{{- define "xnplane.tlsVariables" -}}
{{- range $kind, $tls := include "xnplane.tls" . | fromYaml }}
{{- range $variable, $file := $tls.files }}
- { name: XNPLANE_{{ upper $kind }}_TLS_{{ $variable }}, value: /etc/xnplane/{{ $kind }}-tls/{{ $file }} }
{{- end }}
{{- end }}
{{- end -}}

{{/* Takes the root, its ports and a service. A service gets only the addresses and credentials that it uses. */}}
{{- define "xnplane.environment" -}}
{{- $ := first . -}}
{{- $service := last . -}}
{{- $callers := include "xnplane.callers" $ | fromYaml -}}
{{- $auth := include "xnplane.authSecret" $ -}}
{{- $any := ternary "[::]" "0.0.0.0" $.Values.ipv6 -}}
{{- $ports := index . 1 -}}
- { name: XNPLANE_LOG_LEVEL, value: {{ $.Values.logLevel }} }
- { name: XNPLANE_NAMESPACE, value: {{ include "xnplane.storePrefix" $ | quote }} }
- { name: XNPLANE_HEALTH_LISTEN, value: "{{ $any }}:{{ $ports.health }}" }
{{ include "xnplane.fromSecret" (list "GRPC_TOKEN" $auth "grpc-token" false) }}
{{- if hasKey $callers $service }}
- { name: XNPLANE_GRPC_LISTEN, value: "{{ $any }}:{{ $ports.grpc }}" }
{{- end }}
{{- if has $service (get $callers "sctp-gateway") }}
- { name: XNPLANE_GATEWAY, value: {{ include "xnplane.gatewayTargets" $ | quote }} }
{{- end }}
{{- if has $service $callers.codec }}
- { name: XNPLANE_CODEC, value: "dns:///{{ include "xnplane.host" (list $ "codec") }}:{{ $.Values.ports.grpc }}" }
- { name: XNPLANE_CODEC_FALLBACK, value: "dns:///{{ include "xnplane.host" (list $ "any-codec") }}:{{ $.Values.ports.grpc }}" }
{{- end }}

{{- if eq $service "api" }}
- { name: XNPLANE_API_LISTEN, value: "{{ $any }}:{{ $ports.api }}" }
- { name: XNPLANE_CONSOLE_LISTEN, value: {{ ternary (printf "%s:%v" $any $ports.console) "off" $.Values.services.api.console | quote }} }
{{ include "xnplane.fromSecret" (list "API_TOKEN" $auth "api-token" false) }}
{{- end }}

{{- if has $service $callers.kafka }}
{{- $kafka := $.Values.kafka }}
- { name: XNPLANE_KAFKA_BROKERS, value: {{ include "xnplane.brokers" $ | quote }} }
- { name: XNPLANE_KAFKA_SESSION_TIMEOUT_MS, value: "{{ int $kafka.sessionTimeoutMs | default (ternary 1500 6000 (empty $kafka.brokers)) }}" }
{{- if not $kafka.tls.existingSecret }}
- { name: XNPLANE_KAFKA_TLS, value: "{{ $kafka.tls.enabled }}" }
{{- end }}
{{- with $kafka.replication }}
- { name: XNPLANE_KAFKA_REPLICATION, value: "{{ . }}" }
{{- end }}
{{- with $kafka.sasl.mechanism }}
- { name: XNPLANE_KAFKA_SASL_MECHANISM, value: {{ . }} }
{{ include "xnplane.fromSecret" (list "KAFKA_SASL_USERNAME" $kafka.sasl.existingSecret "username" false) }}
{{ include "xnplane.fromSecret" (list "KAFKA_SASL_PASSWORD" $kafka.sasl.existingSecret "password" false) }}
{{- end }}
{{- end }}

{{- if has $service $callers.redis }}
{{- $redis := $.Values.redis }}
{{- if $redis.addresses }}
- { name: XNPLANE_REDIS, value: {{ join "," $redis.addresses | quote }} }
{{- if not $redis.tls.existingSecret }}
- { name: XNPLANE_REDIS_TLS, value: "{{ $redis.tls.enabled }}" }
{{- end }}
{{- with $redis.replicaWait }}
- { name: XNPLANE_REDIS_REPLICA_WAIT, value: {{ quote . }} }
{{- end }}
{{- with $redis.sentinelName }}
- { name: XNPLANE_REDIS_SENTINEL_NAME, value: {{ quote . }} }
{{- end }}
{{- with $redis.existingSecret }}
{{ include "xnplane.fromSecret" (list "REDIS_PASSWORD" . "password" false) }}
{{ include "xnplane.fromSecret" (list "REDIS_USERNAME" . "username" true) }}
{{ include "xnplane.fromSecret" (list "REDIS_SENTINEL_PASSWORD" . "sentinel-password" true) }}
{{- end }}
{{- else }}
- { name: XNPLANE_REDIS, value: "{{ include "xnplane.host" (list $ "redis") }}:6379" }
{{ include "xnplane.fromSecret" (list "REDIS_PASSWORD" $auth "redis-password" false) }}
{{- end }}
{{- end }}

{{- include "xnplane.tlsVariables" . }}
{{- with $.Values.otlpEndpoint }}
- { name: OTEL_EXPORTER_OTLP_ENDPOINT, value: {{ quote . }} }
{{- end }}
{{- end -}}

{{/* Takes the variables of the values. Adds the pod to the attributes of spans and metrics, before any that they give. */}}
{{- define "xnplane.withPodAttributes" -}}
{{- $variables := list -}}
{{- $attributes := list -}}
{{- range $kind, $field := dict "pod" "metadata.name" "namespace" "metadata.namespace" "node" "spec.nodeName" -}}
  {{- $name := printf "OWN_%s_NAME" (upper $kind) -}}
  {{- $variables = append $variables (dict "name" $name "valueFrom" (dict "fieldRef" (dict "fieldPath" $field))) -}}
  {{- $attributes = append $attributes (printf "k8s.%s.name=$(%s)" $kind $name) -}}
{{- end -}}
{{- range . -}}
  {{- if eq .name "OTEL_RESOURCE_ATTRIBUTES" -}}
    {{- $variables = append $variables (set (deepCopy .) "name" "GIVEN_RESOURCE_ATTRIBUTES") -}}
    {{- $attributes = append $attributes "$(GIVEN_RESOURCE_ATTRIBUTES)" -}}
  {{- else -}}
    {{- $variables = append $variables . -}}
  {{- end -}}
{{- end -}}
{{- append $variables (dict "name" "OTEL_RESOURCE_ATTRIBUTES" "value" (uniq $attributes | join ",")) | toYaml -}}
{{- end -}}
