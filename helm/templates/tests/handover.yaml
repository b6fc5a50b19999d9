{{- $name := include "xnplane.name" . }}
{{- $listen := first .Values.config.xn.listen }}
{{- $podName := printf "%s-sctp-gateway-0.%s" $name (include "xnplane.host" (list . "pods")) }}
apiVersion: v1
kind: Pod
metadata:
  {{- include "xnplane.metadata" (list . "test") | nindent 2 }}
  annotations:
    helm.sh/hook: test
    {{- include "xnplane.hookPolicies" . | nindent 4 }}
    {{- with .Values.test.networks }}{{ include "xnplane.multus" . | nindent 4 }}{{ end }}
spec:
  restartPolicy: Never
  activeDeadlineSeconds: 240
  {{- include "xnplane.podBasics" . | nindent 2 }}
  {{- include "xnplane.placement" .Values.pods | indent 2 }}
  containers:
    - name: test
      image: {{ include "xnplane.image" . | quote }}
      imagePullPolicy: {{ .Values.image.pullPolicy }}
      command:
        - node
        - /app/dist/xnplane.js
        - test-handover
        - --config
        - /etc/xnplane/config/node.yaml
        {{- /* A real host waits for the UE on its radio, and a real AMF has never heard of it. */}}
        {{- if or (eq .Values.config.host "grpc") .Values.config.ng }}
        - --prepare-only
        {{- end }}
        - {{ .Values.test.address | default (ternary $podName $listen (has $listen (list "0.0.0.0" "::"))) | quote }}
      env:
        - { name: XNPLANE_API, value: "{{ include "xnplane.host" (list . "api") }}:{{ .Values.ports.api }}" }
        {{- include "xnplane.fromSecret" (list "API_TOKEN" (include "xnplane.authSecret" .) "api-token" false) | nindent 8 }}
        {{- include "xnplane.tlsVariables" (list . "test") | indent 8 }}
      resources: {{- toYaml .Values.pods.resources | nindent 8 }}
      {{- include "xnplane.confinement" . | nindent 6 }}
      {{- include "xnplane.mounts" (list . "test") | nindent 6 }}
  {{- include "xnplane.volumes" (list . "test") | nindent 2 }}
