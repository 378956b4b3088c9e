# Example alerts for Prometheus. Every job manager gives the whole cluster's metrics, hence `max by`.
groups:
  - name: tidemark
    rules:
      - alert: TidemarkJobBroken
        expr: max by (job_id, job_name, code) (tidemark_job_finding{severity="error"}) == 1
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'The job {{ $labels.job_name }} gives no results: {{ $labels.code }}'
          description: 'Run: tidemark why {{ $labels.job_id }}'

      - alert: TidemarkJobDegraded
        expr: max by (job_id, job_name, code) (tidemark_job_finding{severity="warning"}) == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: 'The results of {{ $labels.job_name }} are delayed or incomplete: {{ $labels.code }}'
          description: 'Run: tidemark why {{ $labels.job_id }}'

      - alert: TidemarkJobRestarting
        expr: max by (job_id, job_name) (delta(flink_jobmanager_job_numRestarts[30m])) > 3
        labels: { severity: warning }
        annotations:
          summary: 'The job {{ $labels.job_name }} restarts often'
          description: 'Run: tidemark restarts {{ $labels.job_id }}'

      # Set the bound above your jobs' delay. A job that replays old events is behind by design.
      - alert: TidemarkWatermarkBehind
        expr: max by (job_id, job_name) (tidemark_job_watermark_lag_seconds) > 900
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'Event time in {{ $labels.job_name }} is {{ $value | humanizeDuration }} behind the clock'
          description: 'Run: tidemark watermarks {{ $labels.job_id }}'

      - alert: TidemarkNoTaskManagers
        expr: max(flink_jobmanager_numRegisteredTaskManagers) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No task manager is alive, so no job runs

      # This also fires when no job manager can be scraped, as when Postgres is down.
      - alert: TidemarkNoLeader
        expr: absent(tidemark_has_leader == 1)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No job manager is scheduling jobs or completing checkpoints
