"""`p300d doctor` tries each device and the broker, and says what to fix."""

import argparse
from collections import Counter
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, required=True, metavar="FILE", help="the config file")
    parser.add_argument("--notify", action="store_true", help="send a test to each address of notify in [alerts]")
    parser.add_argument(
        "--bundle", type=Path, metavar="FILE", help="also write a file for a remote helper: no secret, EEG or text"
    )


def run(arguments: argparse.Namespace) -> int:
    from p300d.doctor.bundle import check_replaceable, write_bundle
    from p300d.doctor.examination import examine
    from p300d.doctor.findings import FAILED, WARNING

    if bundle := arguments.bundle:
        check_replaceable(bundle)
    findings = []
    for finding in examine(arguments.config, notify=arguments.notify):
        findings.append(finding)
        print(f"{finding.grade:8} {finding.check:15} {finding.words}", flush=True)
    grades = Counter(finding.grade for finding in findings)
    print(f"\nFailures: {grades[FAILED]}. Warnings: {grades[WARNING]}.")
    if bundle:
        write_bundle(bundle, arguments.config, findings)
        print("The bundle is written. It is plain text, so you can read it before you send it.")
    return 1 if grades[FAILED] else 0
