"""Whether the user's own Prefect server can be used: it answers, and its version works with this client."""

from importlib import metadata

from packaging.version import Version

from camwright.errors import CamwrightError
from camwright.hosting.embedded import Role

__all__ = ["require_server", "server_name"]

# The oldest server for each role, and what goes wrong on an older one.
_OLDEST: dict[Role, tuple[Version, str]] = {
    # Task states travel as events, on a socket that the client opens with a handshake that is new in this version.
    "run": (Version("3.6.14"), "it would record none of the tasks"),
    # The runner moves a run from one pending state to another, which older servers refuse.
    "schedule": (Version("3.6.22"), "no scheduled run would start"),
}
_EMBEDDED = "or unset PREFECT_API_URL and the profile's server to run embedded"


def server_name(url: str) -> str:
    """Names the server in a message, without the user name and the password that its address may hold."""
    scheme, slashes, rest = url.rpartition("://")
    return f"Prefect server at {scheme}{slashes}{rest.rpartition('@')[2]}"


def require_server(url: str, role: Role) -> None:
    """Prefect Cloud states no version, and is always current. The client refuses any major version but its own."""
    import httpx
    from prefect.client.base import ServerType
    from prefect.client.orchestration import get_client

    name, ours, answered = server_name(url), Version(metadata.version("prefect")), False
    try:
        with get_client(sync_client=True) as client:
            client.hello().raise_for_status()
            if client.server_type == ServerType.CLOUD:
                return
            answered = True
            theirs = Version(client.api_version())
    except Exception as error:  # of the network, the address, the key, or an answer that is no version
        cause = f"HTTP {error.response.status_code}" if isinstance(error, httpx.HTTPStatusError) else error
        if answered and not isinstance(error, httpx.TransportError):
            raise CamwrightError(
                f"the {name} does not tell its version, so it may be no Prefect server. Check the address, which "
                f"usually ends in /api, and that a proxy lets /admin/version through; {_EMBEDDED}"
            ) from None
        raise CamwrightError(f"the {name} does not answer: {cause}. Start it, {_EMBEDDED}") from None
    oldest, failure = _OLDEST[role]
    if theirs < oldest:
        raise CamwrightError(
            f"the {name} is version {theirs}, which is too old: {failure}. It must be {oldest} or later. "
            f"Upgrade it to {ours}, {_EMBEDDED}"
        )
    if theirs.major > ours.major:
        raise CamwrightError(
            f"the {name} is version {theirs}, which is too new for Camwright's Prefect {ours}. "
            f"Use a server of version {ours.major}, {_EMBEDDED}"
        )
