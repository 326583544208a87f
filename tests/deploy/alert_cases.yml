# For `promtool test rules`. Each case lists every alert that fires, so it also shows that the others don't.
rule_files:
  - ../../deploy/prometheus/alerts.yml

tests:
  - name: a busy service with one restart, a few failures and clients' mistakes
    interval: 1m
    input_series:
      - {series: 'up{job="saddle", instance="a"}', values: 1x10 0 1x30}
      - {series: 'process_start_time_seconds{job="saddle", instance="a"}', values: 1x10 _ 2x30}
      - {series: 'saddle_store_up{job="saddle", instance="a"}', values: 1x40}
      - {series: 'saddle_jobs_queued{job="saddle", instance="a"}', values: 50x40}
      - {series: 'saddle_jobs_queued{job="saddle", instance="b"}', values: 50x40}
      - {series: 'saddle_queue_capacity{job="saddle", instance="a"}', values: 100x40}
      - {series: 'saddle_queue_capacity{job="saddle", instance="b"}', values: 100x40}
      - {series: 'saddle_jobs_running{job="saddle", instance="a"}', values: 2x40}
      - {series: 'saddle_jobs_ended_total{job="saddle", instance="a", state="done"}', values: 0+20x40}
      - {series: 'saddle_jobs_ended_total{job="saddle", instance="a", state="failed"}', values: 0+1x40}
      - {series: 'saddle_http_requests_total{job="saddle", method="POST", status="422"}', values: 0+9x40}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertstate="firing"}[40m])', eval_time: 40m, exp_samples: []}

  - name: no daemon
    interval: 1m
    input_series:
      - {series: 'up{job="other"}', values: 0x40}
    promql_expr_test:
      - expr: &firing count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="SaddleAbsent"}', value: 1}

  - name: one daemon down, one without its store, and one that keeps dying
    interval: 1m
    input_series:
      - {series: 'up{job="saddle", instance="a"}', values: 0x10}
      - {series: 'saddle_store_up{job="saddle", instance="b"}', values: 0x10}
      - {series: 'process_start_time_seconds{job="saddle", instance="c"}', values: 1 1 2 3 3 4}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="SaddleDown", instance="a"}', value: 1}
          - {labels: '{alertname="SaddleStoreUnavailable", instance="b"}', value: 1}
          - {labels: '{alertname="SaddleRestarting", instance="c"}', value: 1}

  - name: a full disk, behind many polls that succeed
    interval: 1m
    input_series:
      - {series: 'up{job="saddle", instance="a"}', values: 1x20}
      - {series: 'saddle_http_requests_total{job="saddle", method="GET", status="200"}', values: 0+1000x20}
      - {series: 'saddle_http_requests_total{job="saddle", method="POST", status="503"}', values: 0+1x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="SaddleRefusingWork"}', value: 1}

  - name: no workers
    interval: 1m
    input_series:
      - {series: 'up{job="saddle", instance="a"}', values: 1x20}
      - {series: 'saddle_jobs_queued{job="saddle", instance="a"}', values: 90x20}
      - {series: 'saddle_queue_capacity{job="saddle", instance="a"}', values: 100x20}
      - {series: 'saddle_jobs_running{job="saddle", instance="a"}', values: 0x20}
      - {series: 'saddle_http_requests_total{job="saddle", method="POST", status="429"}', values: 0+1x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 12m
        exp_samples:
          - {labels: '{alertname="SaddleQueueStalled"}', value: 1}
          - {labels: '{alertname="SaddleQueueNearlyFull"}', value: 1}
          - {labels: '{alertname="SaddleTurningJobsAway"}', value: 1}

  - name: half of the jobs fail
    interval: 1m
    input_series:
      - {series: 'up{job="saddle", instance="a"}', values: 1x20}
      - {series: 'saddle_jobs_ended_total{job="saddle", instance="a", state="done"}', values: 0+1x20}
      - {series: 'saddle_jobs_ended_total{job="saddle", instance="a", state="failed"}', values: 0+1x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="SaddleJobsFailing"}', value: 1}
