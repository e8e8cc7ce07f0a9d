# Alert rules for Prometheus. They take the scrape job to be named `wellmargin`.
groups:
  - name: wellmargin
    rules:
      - alert: WellmarginDown
        expr: up{job="wellmargin"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Prometheus cannot scrape the API.

      - alert: WellmarginDatabaseDown
        expr: wellmargin_database_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The database does not answer. Design checks go on.

      - alert: WellmarginDatabaseReadOnly
        expr: wellmargin_database_writable == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The database takes no writes, so no job advances.

      - alert: WellmarginDiskFull
        expr: wellmargin_recent_fault{kind=~"database_disk_full|temporary_folder_full"} == 1
        labels: {severity: critical}
        annotations:
          summary: The database's disk or the API's temporary folder is full.

      - alert: WellmarginDatabaseFault
        expr: increase(wellmargin_faults_total{kind!~"database_unreachable|database_read_only|.*_full"}[5m]) > 0
          or wellmargin_recent_fault{kind!~".*_full"} == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: The database answers with errors. The label kind says which, and the log has more.

      - alert: WellmarginNoWorkers
        expr: max without (instance) (wellmargin_live_workers) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No worker is alive.

      - alert: WellmarginNoProgress
        expr: max without (instance) (wellmargin_without_progress_seconds) > 300
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: There is unfinished work, and no chunk of it has ended for five minutes.

      - alert: WellmarginJobsWaiting
        expr: max without (instance) (wellmargin_oldest_queued_seconds) > 120
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Jobs wait minutes for their first turn. Add workers.

      - alert: WellmarginBrokerDown
        expr: wellmargin_broker_up == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Redis does not answer. Jobs go on, but start up to five seconds late.

      - alert: WellmarginUpkeepFailing
        expr: wellmargin_upkeep_failing == 1 and ignoring (task) wellmargin_database_writable == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: An upkeep task keeps failing. The API's log says why.

      - alert: WellmarginDeliveriesLate
        expr: max without (instance) (wellmargin_oldest_delivery_seconds) > 3600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A webhook's message has waited for over an hour.

      - alert: WellmarginSignInDown
        expr: wellmargin_sign_in_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The sign-in provider does not answer. Keys, and people who are signed in, go on.

      - alert: WellmarginInternalErrors
        expr: sum by (job) (increase(wellmargin_requests_total{status="500"}[10m])) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Requests end in internal errors. The API's log has them.
