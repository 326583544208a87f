# Scrapes Saddle. List every daemon: each one counts only its own work.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: saddle
    # A file with one of the daemon's API keys, without the name. Leave this out for a daemon without keys.
    authorization:
      credentials_file: saddle-key
    static_configs:
      - targets: ["127.0.0.1:8080"]
