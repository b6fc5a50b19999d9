{{- with lookup "v1" "ConfigMap" .Release.Namespace (printf "%s-config" (include "xnplane.name" .)) }}
{{- $before := get .data "node.yaml" | fromYaml }}
{{- if and (eq .data.storePrefix (include "xnplane.storePrefix" $)) (ne (int $before.partitions) (int $.Values.config.partitions)) }}
{{- fail (printf "config.partitions must stay %v, because topics and UE XnAP IDs depend on it. A new storePrefix starts afresh" $before.partitions) }}
{{- end }}
{{- $identities := list }}
{{- range list $before.node $.Values.config.node }}
{{- $identities = append $identities (printf "%s:%s:%d:%d" .type .plmn (int64 .id) (int .idBits)) }}
{{- end }}
{{- if and (eq .data.storePrefix (include "xnplane.storePrefix" $)) (ne (first $identities) (last $identities)) }}
{{- fail (printf "config.node must stay %s, because the stored UEs and the neighbours know the node and its cells by it. A new storePrefix starts afresh" (first $identities)) }}
{{- end }}
{{- end }}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "xnplane.metadata" (list . "config") | nindent 2 }}
data:
  storePrefix: {{ include "xnplane.storePrefix" . | quote }}
  node.yaml: |
    {{- toYaml .Values.config | nindent 4 }}
