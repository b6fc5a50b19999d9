# Prometheus alert rules. For the Prometheus operator, put `groups` under the `spec` of a PrometheusRule.
# A node is one namespace and job, as the chart's ServiceMonitor labels them.
groups:
  - name: xnplane
    rules:
      - alert: XnplaneGatewayDown
        expr: count by (namespace, job) (xnplane_ready) unless count by (namespace, job) (xnplane_sctp_associations)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.job }} has no gateway, and so no neighbours"

      - alert: XnplaneNoAssociations
        expr: xnplane_sctp_associations == 0 and max_over_time(xnplane_sctp_associations[1h]) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.job }} has lost every SCTP association"

      - alert: XnplaneNotReady
        expr: xnplane_ready == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} of {{ $labels.job }} is not ready"
          description: As a rule it cannot reach Kafka or Redis. Its log says which.

      - record: family:xnplane_partitions:owned
        expr: count by (namespace, job, family) (count by (namespace, job, family, partition) (xnplane_partition_lag))

      - alert: XnplanePartitionsWithoutOwner
        expr: |
          max_over_time(family:xnplane_partitions:owned[1h])
            unless family:xnplane_partitions:owned >= max_over_time(family:xnplane_partitions:owned[1h])
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "Partitions of {{ $labels.family }} in {{ $labels.job }} have no owner"

      - alert: XnplaneHandoversFailing
        expr: |
          sum by (namespace, job, procedure) (rate(xnplane_procedure_outcomes_total{procedure=~"handover-(source|target)", result!~"completed|cancelled"}[5m]))
            / sum by (namespace, job, procedure) (rate(xnplane_procedure_outcomes_total{procedure=~"handover-(source|target)"}[5m]))
            > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanizePercentage }} of {{ $labels.procedure }} fail in {{ $labels.job }}"

      - alert: XnplaneHandoversFailingWithNeighbour
        expr: |
          sum by (namespace, job, neighbour, stage) (rate(xnplane_handover_failures_total{result!="cancelled"}[10m]))
            / (sum by (namespace, job, neighbour, stage) (rate(xnplane_handover_requests_total[10m])) > 0.02)
            > 0.2
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanizePercentage }} of handovers with {{ $labels.neighbour }} fail in {{ $labels.stage }} at {{ $labels.job }}"
          description: "`xnplane ctl failures --neighbour {{ $labels.neighbour }}` lists them with their causes."

      - alert: XnplaneAdditionsFailingWithNeighbour
        expr: |
          sum by (namespace, job, neighbour, stage) (rate(xnplane_addition_failures_total{result!="cancelled"}[10m]))
            / (sum by (namespace, job, neighbour, stage) (rate(xnplane_addition_requests_total[10m])) > 0.02)
            > 0.2
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanizePercentage }} of S-node additions with {{ $labels.neighbour }} fail in {{ $labels.stage }} at {{ $labels.job }}"
          description: "`xnplane ctl failures --neighbour {{ $labels.neighbour }}` lists them with their causes."

      - alert: XnplaneSlow
        expr: histogram_quantile(0.99, sum by (namespace, job, family, le) (rate(xnplane_input_duration_seconds_bucket[5m]))) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Inputs wait {{ $value | humanizeDuration }} for {{ $labels.family }} in {{ $labels.job }}"
          description: Neighbours' timers are near. Look at the family's replicas, and at the time that commits take.

      - alert: XnplaneLagging
        expr: max by (namespace, job, family) (xnplane_partition_lag) > 1000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} inputs wait in a partition of {{ $labels.family }} in {{ $labels.job }}"

      - alert: XnplaneBackPressure
        expr: xnplane_gateway_backlog_bytes > 1000000
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The gateway of {{ $labels.job }} cannot get its PDUs to Kafka"

      - alert: XnplaneInputsSetAside
        expr: sum by (namespace, job, family) (increase(xnplane_inputs_set_aside_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.family }} in {{ $labels.job }} has set an input aside"
          description: This is a defect. The record stays for a day in the set-aside topic.

      - alert: XnplaneProtocolErrors
        expr: sum by (namespace, job, found_by) (rate(xnplane_protocol_errors_total[5m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The {{ $labels.found_by }} keeps finding protocol errors at {{ $labels.job }}"
