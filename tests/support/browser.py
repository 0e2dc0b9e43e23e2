"""Headless Chromium on a local page."""

import os
import subprocess

from support.programs import tool


def chromium(page, folder, *options):
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    flags += "--disable-component-update --disable-sync --window-size=1100,900"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    browser = tool("chromium", "chromium-browser", "google-chrome")
    command = [browser, *flags.split(), f"--user-data-dir={folder / 'profile'}", *options, page.as_uri()]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=120).stdout
