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
      - series: 'wellmargin_recent_fault{kind="database_disk_full"}'
        values: 0x9 1x20
      - series: 'wellmargin_recent_fault{kind="database_login_refused"}'
        values: 0x9 1x20
      - series: 'wellmargin_faults_total{kind="database_locked"}'
        values: 0x9 1+1x20
      - series: 'wellmargin_faults_total{kind="database_unreachable"}'
        values: 0x9 1+1x20
      - series: 'wellmargin_oldest_delivery_seconds'
        values: 5x9 4000x20
      - series: 'wellmargin_sign_in_up'
        values: 1x9 0x20
    alert_rule_test:
      - {alertname: WellmarginDiskFull, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginDiskFull
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: critical, kind: database_disk_full}
            exp_annotations:
              summary: The database's disk or the API's temporary folder is full.
      - {alertname: WellmarginDatabaseFault, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginDatabaseFault
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning, kind: database_locked}
            exp_annotations:
              summary: The database answers with errors. The label kind says which, and the log has more.
          - exp_labels: {severity: warning, kind: database_login_refused}
            exp_annotations:
              summary: The database answers with errors. The label kind says which, and the log has more.
      - {alertname: WellmarginDeliveriesLate, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginDeliveriesLate
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: A webhook's message has waited for over an hour.
      - {alertname: WellmarginSignInDown, eval_time: 9m, exp_alerts: []}
      - alertname: WellmarginSignInDown
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The sign-in provider does not answer. Keys, and people who are signed in, go on.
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
