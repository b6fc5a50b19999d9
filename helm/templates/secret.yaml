{{- if not .Values.auth.existingSecret }}
{{- $kept := dig "data" dict (lookup "v1" "Secret" .Release.Namespace (include "xnplane.authSecret" .)) }}
apiVersion: v1
kind: Secret
metadata: {{- include "xnplane.metadata" (list . "auth") | nindent 2 }}
type: Opaque
data:
  {{- range list "api-token" "grpc-token" "redis-password" }}
  {{ . }}: {{ get $kept . | default (randAlphaNum 40 | b64enc) | quote }}
  {{- end }}
{{- end }}
