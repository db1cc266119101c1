# Deploys the monthly re-plan to a process work pool. docs/operator/prefect-server.md has the steps.
#
#   SSOA_CASE=/srv/purchasing/case prefect deploy --all
name: ssoa

# ssoa is installed where the worker runs, so there is no code to fetch.
pull: []

deployments:
  - name: monthly
    description: Re-plans the case from the scheduled month on.
    entrypoint: ssoa.flows.monthly.monthly
    parameters:
      case: "{{ $SSOA_CASE }}"
    schedules:
      # Keep the time zone the same as the case's replan.timezone, in which the month is taken.
      - cron: "0 6 1 * *"
        timezone: UTC
    # Each plan builds on the one before, so runs queue.
    concurrency_limit:
      limit: 1
      collision_strategy: ENQUEUE
    work_pool:
      name: ssoa
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
