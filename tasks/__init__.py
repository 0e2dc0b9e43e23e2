"""Prefect tasks. Each calls the library, logs, and publishes artifacts."""

from camwright.hosting.settings import keep_private

keep_private()
