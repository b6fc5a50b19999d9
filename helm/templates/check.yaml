{{- if ne (toString .Values.checkConfig) "false" }}
{{- $name := printf "%s-check" (include "xnplane.name" .) }}
{{- /* An install does not wait for an image that may be loaded later, or for a pull secret that comes with the release. */}}
{{- $atInstall := and (ne .Values.image.repository "xnplane") (not .Values.image.pullSecrets) }}
{{- $hook := ternary "pre-install,pre-upgrade" "pre-upgrade" $atInstall }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "xnplane.metadata" (list . "check") | nindent 2 }}
  annotations:
    helm.sh/hook: {{ $hook }}
    helm.sh/hook-weight: "-1"
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded,hook-failed
data:
  node.yaml: |
    {{- toYaml .Values.config | nindent 4 }}
---
apiVersion: batch/v1
kind: Job
metadata:
  {{- include "xnplane.metadata" (list . "check") | nindent 2 }}
  annotations:
    helm.sh/hook: {{ $hook }}
    {{- include "xnplane.hookPolicies" . | nindent 4 }}
spec:
  backoffLimit: 0
  {{- /* An image that cannot be pulled stops the upgrade too. */}}
  activeDeadlineSeconds: 240
  ttlSecondsAfterFinished: 600
  template:
    metadata:
      labels:
        {{- include "xnplane.selector" (list . "check") | nindent 8 }}
        {{- /* A sidecar would keep the Job from ending. */}}
        {{- toYaml (merge (dict "sidecar.istio.io/inject" "false") .Values.pods.labels) | nindent 8 }}
      annotations: {{- toYaml (merge (dict "linkerd.io/inject" "disabled") .Values.pods.annotations) | nindent 8 }}
    spec:
      restartPolicy: Never
      {{- include "xnplane.podBasics" . | nindent 6 }}
      {{- include "xnplane.placement" .Values.pods | indent 6 }}
      containers:
        - name: check
          image: {{ include "xnplane.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          {{- /* An image that is older than the command exits with 2, and is let through. */}}
          command: [sh, -c, 'node "$@" || [ $? = 2 ]', check]
          args: [/app/dist/xnplane.js, check, --config, /etc/xnplane/config/node.yaml]
          terminationMessagePolicy: FallbackToLogsOnError
          resources: {{- toYaml .Values.pods.resources | nindent 12 }}
          {{- include "xnplane.confinement" . | nindent 10 }}
          volumeMounts: [{ name: config, mountPath: /etc/xnplane/config, readOnly: true }]
      volumes: [{ name: config, configMap: { name: {{ $name }} } }]
{{- end }}
