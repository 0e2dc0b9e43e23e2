# For a Prefect work pool whose workers have Camwright installed and can read the specs:
#   prefect work-pool create camwright --type process
#   CAMWRIGHT_PROJECT=$PWD prefect deploy --all
#   prefect worker start --pool camwright
name: camwright

# Runs start in this folder, so the paths below count from it.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $CAMWRIGHT_PROJECT }}"

deployments:
  - name: carton-folder
    description: Designs the flagship example every weekday morning. An unchanged spec makes no new record.
    entrypoint: camwright.flows.design.design_flow
    parameters: {spec: configs/carton-folder.yaml, out: artifacts}
    schedules:
      - cron: "0 6 * * 1-5"
    work_pool:
      name: camwright
      job_variables:
        env: {DO_NOT_TRACK: "1", PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"}
