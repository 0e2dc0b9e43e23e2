"""Where Prefect runs: on the user's server, or on an embedded one. Nothing here imports Prefect."""
