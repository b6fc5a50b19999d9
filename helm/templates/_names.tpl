{{/* Short enough for a StatefulSet's 52 characters, with -sctp-gateway behind it. */}}
{{- define "xnplane.name" -}}
{{- $name := ternary .Release.Name (printf "%s-xnplane" .Release.Name) (contains "xnplane" .Release.Name) -}}
{{- if gt (len $name) 39 }}{{ $name = printf "%s-%s" (trunc 30 $name) (sha256sum $name | trunc 8) }}{{ end -}}
{{- .Values.fullnameOverride | default $name | replace "." "-" -}}
{{- end -}}

{{- define "xnplane.families" -}}mobility dual-connectivity global{{- end -}}
{{- define "xnplane.services" -}}sctp-gateway codec {{ include "xnplane.families" . }} api{{- end -}}

{{/* The flows of the design: who calls each server. Environments and network policies both follow it. */}}
{{- define "xnplane.callers" -}}
sctp-gateway: [mobility, dual-connectivity, global, api]
codec: [sctp-gateway]
kafka: [codec, mobility, dual-connectivity, global, api]
redis: [mobility, dual-connectivity, global, api]
{{- end -}}

{{- define "xnplane.release" -}}
app.kubernetes.io/name: xnplane
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{/* Takes the root and a component. */}}
{{- define "xnplane.selector" -}}
{{ include "xnplane.release" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{/* Takes the root, the end of the object's name, and its component if that differs. */}}
{{- define "xnplane.metadata" -}}
{{- $ := first . -}}
name: {{ include "xnplane.name" $ }}-{{ index . 1 }}
namespace: {{ $.Release.Namespace | quote }}
labels:
  {{- include "xnplane.selector" (list $ (last .)) | nindent 2 }}
  app.kubernetes.io/version: {{ $.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ $.Release.Service }}
  helm.sh/chart: {{ printf "%s-%s" $.Chart.Name $.Chart.Version | replace "+" "_" }}
{{- end -}}

{{/* Takes the root and the end of a Service's name. */}}
{{- define "xnplane.host" -}}
{{ include "xnplane.name" (first .) }}-{{ last . }}.{{ (first .).Release.Namespace }}.svc
{{- end -}}

{{- define "xnplane.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end -}}

{{- define "xnplane.authSecret" -}}
{{ .Values.auth.existingSecret | default (printf "%s-auth" (include "xnplane.name" .)) }}
{{- end -}}

{{- define "xnplane.storePrefix" -}}
{{- $node := .Values.config.node -}}
{{ .Values.storePrefix | default (printf "xnplane-%s-%s-%d" $node.type $node.plmn (int64 $node.id)) }}
{{- end -}}

{{/* Keeps a new gateway from the old codecs when the store changes. They would hand its Xn Setup to the old node. */}}
{{- define "xnplane.storeLabel" -}}
xnplane/store: {{ include "xnplane.storePrefix" . | sha256sum | trunc 16 | quote }}
{{- end -}}

{{/* Helm can show a hook's log and then delete it only since 4.2. An earlier one keeps the hook, for its log. */}}
{{- define "xnplane.hookPolicies" -}}
helm.sh/hook-output-log-policy: hook-failed
{{- if semverCompare ">=4.2.0-0" .Capabilities.HelmVersion.Version }}
helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded,hook-failed
{{- else }}
helm.sh/hook-delete-policy: before-hook-creation
{{- end }}
{{- end -}}

{{- define "xnplane.brokers" -}}
{{ join "," .Values.kafka.brokers | default (printf "%s:9092" (include "xnplane.host" (list . "kafka"))) }}
{{- end -}}

{{/* The ports on which Xn arrives. With the transport auto, either may be the one. */}}
{{- define "xnplane.xnPorts" -}}
{{- $xn := .Values.config.xn -}}
{{- if ne $xn.transport "udp" }}
- { name: xn, protocol: SCTP, port: {{ $xn.port }} }
{{- end }}
{{- if ne $xn.transport "kernel" }}
- { name: xn-udp, protocol: UDP, port: {{ $xn.udpPort }} }
{{- end }}
{{- end -}}

{{/* Multus takes JSON. Takes a list of names and objects. */}}
{{- define "xnplane.multus" -}}
{{- $networks := list -}}
{{- range . }}{{ $networks = append $networks (ternary (dict "name" .) . (kindIs "string" .)) }}{{ end -}}
k8s.v1.cni.cncf.io/networks: {{ toJson $networks | quote }}
{{- end -}}
