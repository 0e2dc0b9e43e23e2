"""Prefect flows. They chain tasks and do nothing else."""
