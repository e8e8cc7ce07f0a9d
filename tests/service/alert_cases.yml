# For `promtool test rules`. Each series is well for ten minutes or more, and then goes wrong.
rule_files:
  - ../../prometheus-alerts.yml

tests:
  - interval: 1m
    input_series:
      - series: 'up{job="wellmargin"}'
        values: 1x9 0x20
      - series: 'wellmargin_database_up'
        values: 1x9 0x20
      - series: 'wellmargin_database_writable'
        values: 1x17 0x10
      - series: 'wellmargin_live_workers'
        values: 2x9 0x20
      - series: 'wellmargin_without_progress_seconds{work="background"}'
        values: 20x9 400x20
      - series: 'wellmargin_oldest_queued_seconds'
        values: 3x9 200x20
      - series: 'wellmargin_broker_up'
        values: 1x9 0x20
      - series: 'wellmargin_upkeep_failing{task="schedules"}'
        values: 0x9 1x20
      - series: 'wellmargin_requests_total{status="500"}'
        values: 0x9 1x20
    alert_rule_test:
      - {alertname: WellmarginDown, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginDown
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: critical, job: wellmargin}
            exp_annotations:
              summary: Prometheus cannot scrape the API.
      - {alertname: WellmarginDatabaseDown, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginDatabaseDown
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The database does not answer. Design checks go on.
      - {alertname: WellmarginDatabaseReadOnly, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginDatabaseReadOnly
        eval_time: 22m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The database takes no writes, so no job advances.
      - {alertname: WellmarginNoWorkers, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginNoWorkers
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No worker is alive.
      - {alertname: WellmarginNoProgress, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginNoProgress
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: critical, work: background}
            exp_annotations:
              summary: There is unfinished work, and no chunk of it has ended for five minutes.
      - {alertname: WellmarginJobsWaiting, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginJobsWaiting
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Jobs wait minutes for their first turn. Add workers.
      - {alertname: WellmarginBrokerDown, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginBrokerDown
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Redis does not answer. Jobs go on, but start up to five seconds late.
      - {alertname: WellmarginUpkeepFailing, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginUpkeepFailing
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning, task: schedules}
            exp_annotations:
              summary: An upkeep task keeps failing. The API's log says why.
      - {alertname: WellmarginInternalErrors, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginInternalErrors
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Requests end in internal errors. The API's log has them.
      # A read-only database has its own alert, which explains this one.
      - {alertname: WellmarginUpkeepFailing, eval_time: 22m, exp_alerts: []}
