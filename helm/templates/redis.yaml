{{- define "xnplane.redisContainers" -}}
containers:
  - name: redis
    image: {{ .Values.redis.bundled.image | quote }}
    command: [redis-server]
    {{- /* It writes its data when it is stopped in order. After a crash, anything older would be of no use. */}}
    args: [--port, "6379", --bind, {{ ternary "::" "0.0.0.0" .Values.ipv6 | quote }}, --dir, /data, --save, "86400 1", --requirepass, $(XNPLANE_REDIS_PASSWORD)]
    env: {{- include "xnplane.fromSecret" (list "REDIS_PASSWORD" (include "xnplane.authSecret" .) "redis-password" false) | nindent 6 }}
    ports: [{ name: redis, containerPort: 6379 }]
    {{- include "xnplane.tcpProbes" "redis" | nindent 4 }}
    resources: {{- toYaml .Values.redis.bundled.resources | nindent 6 }}
    {{- include "xnplane.confinement" . | nindent 4 }}
    volumeMounts: [{ name: data, mountPath: /data }]
{{- end -}}

{{- if not .Values.redis.addresses }}
{{ include "xnplane.bundled" (dict "root" . "part" "redis" "port" 6379 "size" "2Gi" "volumes" list "containers" (include "xnplane.redisContainers" .)) }}
{{- end }}
