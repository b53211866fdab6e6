"""Checks that a phone can be rung."""

from collections.abc import Iterator

from p300d.alerts.sending import send
from p300d.config.schema import Config
from p300d.doctor.findings import FAILED, OK, SKIPPED, Finding


def check_notify(config: Config, *, test: bool) -> Iterator[Finding]:
    if not config.alerts.urls:
        yield Finding(FAILED if test else SKIPPED, "notify", "No phone is told of alarms. Add notify under [alerts].")
    elif not test:
        yield Finding(SKIPPED, "notify", "To send a test to each address, add --notify.")
    for number, url in enumerate(config.alerts.urls if test else (), 1):
        failure = send(
            url, f"p300d {config.name}: a test", "This is only a test. A call for help will arrive like this."
        ).failure
        words = failure or "it took the test. Check that the phone rang, even when muted"
        yield Finding(FAILED if failure else OK, "notify", f"Address {number}: {words}.")
