{{/* The gateways' values. An upgrade with --reuse-values lacks the keys that its release did not have. */}}
{{- define "xnplane.gateways" -}}
{{- $given := get .Values.services "sctp-gateway" -}}
{{- $all := merge (deepCopy $given) (dict "replicas" 1 "standby" false "addresses" list "listenOn" list) -}}
{{- $count := int $all.replicas -}}
{{- if and $all.addresses (ne (len $all.addresses) $count) -}}
  {{- fail (printf "services.sctp-gateway.addresses must have one address for each of the %d replicas, or none" $count) -}}
{{- end -}}
{{- if gt $count 1 -}}
  {{- if and (not $all.listenOn) (without .Values.config.xn.listen "0.0.0.0" "::") -}}
    {{- fail "several gateways cannot all have the addresses of config.xn.listen: name interfaces in services.sctp-gateway.listenOn" -}}
  {{- end -}}
  {{- range $all.networks -}}
    {{- if and (kindIs "map" .) (hasKey . "ips") -}}
      {{- fail "several gateways cannot all have the ips of services.sctp-gateway.networks: let the network give them out of a range" -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- /* A standby shares its pod, and so needs other ports for all but Xn and NG. */ -}}
{{- $_ := set $all "standbyPorts" (dict "health" (add .Values.ports.health 100) "grpc" (add .Values.ports.grpc 100)) -}}
{{- toYaml $all -}}
{{- end -}}

{{/* Takes a gateway's number. Gives the end of its Service's name. */}}
{{- define "xnplane.gatewayService" -}}
sctp-gateway{{ if . }}-{{ . }}{{ end }}
{{- end -}}

{{/* Each gateway has a virtual address of its own, so that no DNS cache hides a new pod. */}}
{{- define "xnplane.gatewayTargets" -}}
{{- $gateways := include "xnplane.gateways" . | fromYaml -}}
{{- $targets := list -}}
{{- range $number := until (int $gateways.replicas) -}}
  {{- $host := include "xnplane.host" (list $ (include "xnplane.gatewayService" $number)) -}}
  {{- $targets = append $targets (printf "dns:///%s:%v" $host $.Values.ports.grpc) -}}
  {{- if $gateways.standby }}{{ $targets = append $targets (printf "dns:///%s:%v" $host $gateways.standbyPorts.grpc) }}{{ end -}}
{{- end -}}
{{- join "," $targets -}}
{{- end -}}

{{/* The pods of a StatefulSet have one template, so a script finds each gateway's own addresses. Empty if none is needed. */}}
{{- define "xnplane.gatewayScript" -}}
{{- $gateways := include "xnplane.gateways" . | fromYaml -}}
{{- if or $gateways.listenOn $gateways.addresses -}}
set -e
{{- with $gateways.listenOn }}
XNPLANE_GATEWAY_LISTEN=`node -e '
  const found = process.argv.slice(1).map((name) => {
    const usable = (os.networkInterfaces()[name] ?? []).filter((one) => !one.scopeid);
    if (usable.length === 0) console.error("the interface " + name + " has no address"), process.exit(1);
    return usable.map((one) => one.address);
  });
  console.log(found.flat().join());
' {{ join " " . }}`
export XNPLANE_GATEWAY_LISTEN
{{- end }}
{{- with $gateways.addresses }}
case $OWN_POD_NAME in
  {{- range $number, $address := . }}
  *-{{ $number }}) export XNPLANE_GATEWAY_ADVERTISE={{ $address }} ;;
  {{- end }}
esac
{{- end }}
exec node "$@"
{{- end -}}
{{- end -}}

{{/* Takes the root, and whether the container is the standby. */}}
{{- define "xnplane.gatewayVariables" -}}
{{- $gateways := include "xnplane.gateways" (first .) | fromYaml -}}
{{- $several := gt (int $gateways.replicas) 1 -}}
{{- if or $several $gateways.standby }}
- { name: XNPLANE_GATEWAY_NAME, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
{{- end }}
{{- if last . }}
- { name: XNPLANE_GATEWAY_ROLE, value: standby }
{{- end }}
{{- if and $several $gateways.hostNetwork (not $gateways.listenOn) (not $gateways.addresses) }}
- { name: XNPLANE_GATEWAY_ADVERTISE, valueFrom: { fieldRef: { fieldPath: status.hostIP } } }
{{- end }}
{{- end -}}
