"""Prefect's settings, as environment variables. They count only if they are set before Prefect is imported."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

__all__ = ["configured_api_url", "cores", "embedded_settings", "keep_private", "prefect_folder"]

_PRIVATE = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "DO_NOT_TRACK": "1",
}


def keep_private() -> None:
    """Designs are trade secrets, so analytics are off unless the user turns them on."""
    for name, value in _PRIVATE.items():
        os.environ.setdefault(name, value)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def prefect_folder() -> Path:
    """The embedded server's state, within Camwright's own folder."""
    return Path(os.environ.get("CAMWRIGHT_HOME") or "~/.camwright").expanduser().resolve() / "prefect"


def embedded_settings() -> dict[str, str]:
    """They keep the embedded server's state apart from any other use of Prefect."""
    folder = prefect_folder()
    no_proxy = ",".join(filter(None, (os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), "127.0.0.1")))
    return {
        **_PRIVATE,
        "PREFECT_HOME": str(folder),
        "PREFECT_PROFILE": "ephemeral",
        "PREFECT_PROFILES_PATH": str(folder / "profiles.toml"),
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{(folder / 'prefect.db').as_posix()}",
        "PREFECT_SERVER_DATABASE_TIMEOUT": "60",
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        # To tell whether the blocks have changed, it would import every integration, and so all of Dask.
        "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "ui"),
        "NO_PROXY": no_proxy,
        "no_proxy": no_proxy,
    }


def _toml(path: Path, *keys: str) -> Any:
    try:
        node: Any = tomllib.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    return node


def _from_dotenv() -> str | None:
    try:
        text = Path(".env").read_text(encoding="utf-8")
    except (OSError, ValueError):
        return None
    found = re.search(r"""(?im)^\s*(?:export\s+)?PREFECT_API_URL\s*=[ \t]*["']?([^\s"']+)""", text)
    return found[1] if found else None


def configured_api_url() -> str | None:
    """The server that the user has told Prefect of, in the order in which Prefect looks."""
    prefect_home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    profiles = Path(os.environ.get("PREFECT_PROFILES_PATH") or prefect_home / "profiles.toml")
    active = str(os.environ.get("PREFECT_PROFILE") or _toml(profiles, "active"))
    url = (
        os.environ.get("PREFECT_API_URL")
        or _from_dotenv()
        or _toml(Path("prefect.toml"), "api", "url")
        or _toml(Path("pyproject.toml"), "tool", "prefect", "api", "url")
        or _toml(profiles, "profiles", active, "PREFECT_API_URL")
    )
    return str(url) if url else None
