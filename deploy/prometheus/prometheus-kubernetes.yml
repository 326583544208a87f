# Scrapes each pod of deploy/kubernetes, from a Prometheus in the same cluster.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: saddle
    # A file with one of the daemons' API keys, without the name.
    authorization:
      credentials_file: saddle-key
    dns_sd_configs:
      - names: [saddle-pods.saddle.svc.cluster.local]
        type: A
        port: 8080
