{{- /* Takes the root and a list of components. A gateway on the host's network is known only by its node's address. */}}
{{- define "xnplane.peers" -}}
{{- $ := first . -}}
{{- $peers := list -}}
{{- range last . -}}
  {{- if and (eq . "sctp-gateway") (get $.Values.services .).hostNetwork -}}
    {{- $peers = concat $peers $.Values.networkPolicy.nodes -}}
  {{- else -}}
    {{- $peers = append $peers (dict "podSelector" (dict "matchLabels" (include "xnplane.selector" (list $ .) | fromYaml))) -}}
  {{- end -}}
{{- end -}}
{{- toJson $peers -}}
{{- end -}}

{{- /* Takes from or to, the peers, and the ports. Without peers, it holds for any. */}}
{{- define "xnplane.rule" -}}
{{- $peers := index . 1 }}
{{- if kindIs "string" $peers }}{{ $peers = fromJsonArray $peers }}{{ end }}
{{- $ports := list }}
{{- range last . }}{{ $ports = append $ports (ternary . (dict "protocol" "TCP" "port" (int .)) (kindIs "map" .)) }}{{ end }}
- ports: {{ uniq $ports | toJson }}
  {{- with $peers }}
  {{ first $ }}: {{ uniq . | toJson }}
  {{- end }}
{{- end -}}

{{- /* Takes an entry of xn.peers or ng.amfs. Gives "true" if it has a host name, which no policy can match. */}}
{{- define "xnplane.isNamed" -}}
{{- $named := false -}}
{{- range ternary .address (list .address) (kindIs "slice" .address) -}}
  {{- $named = or $named (not (regexMatch "^[0-9./]+$|:" .)) -}}
{{- end -}}
{{- if $named }}true{{ end -}}
{{- end -}}

{{- /* Takes a list of addresses, networks, and lists of them. It leaves host names out. */}}
{{- define "xnplane.ipBlocks" -}}
{{- $blocks := list -}}
{{- $flat := list -}}
{{- range . }}{{ $flat = concat $flat (ternary . (list .) (kindIs "slice" .)) }}{{ end -}}
{{- range $flat -}}
{{- if not (include "xnplane.isNamed" (dict "address" .)) -}}
  {{- $cidr := ternary . (printf "%s/%d" . (ternary 128 32 (contains ":" .))) (contains "/" .) -}}
  {{- $blocks = append $blocks (dict "ipBlock" (dict "cidr" $cidr)) -}}
{{- end -}}
{{- end -}}
{{- toJson $blocks -}}
{{- end -}}

{{- if .Values.networkPolicy.enabled }}
{{- $policy := .Values.networkPolicy }}
{{- $ports := .Values.ports }}
{{- $xn := .Values.config.xn }}
{{- $services := include "xnplane.services" . | splitList " " }}
{{- $callers := include "xnplane.callers" . | fromYaml }}
{{- $gateways := include "xnplane.gateways" . | fromYaml }}
{{- $toGateway := ternary (list $ports.grpc $gateways.standbyPorts.grpc) (list $ports.grpc) $gateways.standby }}
{{- $portsOf := dict "sctp-gateway" $toGateway "codec" (list $ports.grpc) "kafka" (list 9092) "redis" (list 6379) }}
{{- $outside := dict "kafka" .Values.kafka.brokers "redis" .Values.redis.addresses }}
{{- if and (get .Values.services "sctp-gateway").hostNetwork (not $policy.nodes) }}
{{- fail "with hostNetwork, networkPolicy.nodes must give the nodes' addresses, such as [{ipBlock: {cidr: 10.0.0.0/24}}]" }}
{{- end }}

{{- $xnPorts := list }}
{{- range include "xnplane.xnPorts" . | fromYamlArray }}{{ $xnPorts = append $xnPorts (omit . "name") }}{{ end }}
{{- $addresses := $xn.accept | default list }}
{{- $udpPorts := list 9899 }}
{{- range $xn.peers }}
{{- $addresses = append $addresses .address }}
{{- $udpPorts = append $udpPorts (int (.udpPort | default 9899)) }}
{{- end }}
{{- $neighbours := concat (include "xnplane.ipBlocks" $addresses | fromJsonArray) $policy.neighbours }}
{{- /* A neighbour may name further SCTP endpoints, on any port. */}}
{{- $toNeighbours := list }}
{{- if ne $xn.transport "udp" }}
{{- $toNeighbours = list (dict "protocol" "SCTP") }}
{{- end }}
{{- if ne $xn.transport "kernel" }}
{{- range $udpPorts }}{{ $toNeighbours = append $toNeighbours (dict "protocol" "UDP" "port" .) }}{{ end }}
{{- end }}
{{- $withKeda := false }}
{{- range .Values.services }}{{ $withKeda = or $withKeda (eq (dig "autoscaling" "mode" "" .) "keda") }}{{ end }}

{{- range $component := concat $services (list "kafka" "redis" "test" "check") }}
{{- if not (get $outside $component) }}
{{- $isService := has $component $services }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "xnplane.metadata" (list $ $component) | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "xnplane.selector" (list $ $component) | nindent 6 }}
  policyTypes: [Ingress, Egress]
  {{- $in := list }}
  {{- $out := list }}

  {{- with get $callers $component }}
  {{- $in = append $in (list (include "xnplane.peers" (list $ .)) (get $portsOf $component)) }}
  {{- end }}
  {{- range $server, $itsCallers := $callers }}
  {{- if has $component $itsCallers }}
  {{- with get $outside $server }}
  {{- /* Sentinels name a primary, which is on Redis's own port as a rule. */}}
  {{- $its := ternary (list 6379) list (and (eq $server "redis") (ne $.Values.redis.sentinelName "")) }}
  {{- range . }}{{ $its = append $its (splitList ":" . | last) }}{{ end }}
  {{- $out = append $out (list (get $policy $server) $its) }}
  {{- else }}
  {{- $out = append $out (list (include "xnplane.peers" (list $ (list $server))) (get $portsOf $server)) }}
  {{- end }}
  {{- end }}
  {{- end }}

  {{- $test := include "xnplane.peers" (list $ (list "test")) }}
  {{- if eq $component "sctp-gateway" }}
  {{- $in = append $in (list (concat $neighbours (fromJsonArray $test)) $xnPorts) }}
  {{- if $neighbours }}{{ $out = append $out (list $neighbours $toNeighbours) }}{{ end }}
  {{- range $xn.peers }}
  {{- if and (include "xnplane.isNamed" .) (not $policy.neighbours) }}
  {{- $its := dict "SCTP" (.port | default 38422) "UDP" (.udpPort | default 9899) }}
  {{- $toPeer := list }}
  {{- range $xnPorts }}{{ $toPeer = append $toPeer (dict "protocol" .protocol "port" (get $its .protocol)) }}{{ end }}
  {{- $out = append $out (list list $toPeer) }}
  {{- end }}
  {{- end }}
  {{- $amfs := dig "ng" "amfs" list $.Values.config }}
  {{- if and (not $amfs) $policy.amfs (hasKey $.Values.config "ng") }}
  {{- /* For AMFs that are added at run time, on the usual ports. */}}
  {{- $amfs = list (dict "address" list) }}
  {{- end }}
  {{- range $amfs }}
  {{- $its := dict "SCTP" (.port | default 38412) "UDP" (.udpPort | default 9899) }}
  {{- $toAmf := list }}
  {{- range $xnPorts }}{{ $toAmf = append $toAmf (dict "protocol" .protocol "port" (get $its .protocol)) }}{{ end }}
  {{- $blocks := include "xnplane.ipBlocks" (list .address) | fromJsonArray }}
  {{- if and (include "xnplane.isNamed" .) (not $policy.amfs) }}{{ $blocks = list }}{{ end }}
  {{- $out = append $out (list (concat $blocks $policy.amfs) $toAmf) }}
  {{- end }}
  {{- else if eq $component "api" }}
  {{- $in = append $in (list $test (list $ports.api)) }}
  {{- with $policy.hosts }}{{ $in = append $in (list . (ternary (list $ports.api $ports.console) (list $ports.api) $.Values.services.api.console)) }}{{ end }}
  {{- else if eq $component "kafka" }}
  {{- /* A broker calls itself, at its advertised address. */}}
  {{- $itself := list (include "xnplane.peers" (list $ (list "kafka"))) (list 9092) }}
  {{- $in = append $in $itself }}
  {{- $out = append $out $itself }}
  {{- if and $withKeda $policy.keda }}{{ $in = append $in (list $policy.keda (list 9092)) }}{{ end }}
  {{- else if eq $component "test" }}
  {{- $out = append $out (list list $xnPorts) }}
  {{- $out = append $out (list (include "xnplane.peers" (list $ (list "api"))) (list $ports.api)) }}
  {{- end }}

  {{- if not (has $component (list "redis" "check")) }}
  {{- $out = append $out (list $policy.dns (list 53 (dict "protocol" "UDP" "port" 53))) }}
  {{- end }}
  {{- if and $isService $policy.monitoring }}
  {{- $withStandby := and $gateways.standby (eq $component "sctp-gateway") }}
  {{- $in = append $in (list $policy.monitoring (ternary (list $ports.health $gateways.standbyPorts.health) (list $ports.health) $withStandby)) }}
  {{- end }}
  {{- if and $isService $.Values.otlpEndpoint }}
  {{- $url := urlParse $.Values.otlpEndpoint }}
  {{- $port := regexFind ":[0-9]+$" $url.host | trimPrefix ":" | default (ternary 443 80 (eq $url.scheme "https")) }}
  {{- $out = append $out (list $policy.collector (list $port)) }}
  {{- end }}

  {{- with $in }}
  ingress:
    {{- range . }}{{ include "xnplane.rule" (prepend . "from") | indent 4 }}{{ end }}
  {{- end }}
  {{- with $out }}
  egress:
    {{- range . }}{{ include "xnplane.rule" (prepend . "to") | indent 4 }}{{ end }}
    {{- if and $isService $policy.extraEgress }}{{ toYaml $policy.extraEgress | nindent 4 }}{{ end }}
  {{- end }}
{{- end }}
{{- end }}
{{- end }}
