"""The daemon's own authority, judged by openssl at the date on a tablet."""

import subprocess
import time
from datetime import UTC, datetime, timedelta

import pytest

from p300d.errors import InputError
from p300d.web import certificates
from p300d.web.authority import Authority
from p300d.web.certificates import EARLIEST

TODAY = EARLIEST + timedelta(days=100)


@pytest.fixture
def set_clock(monkeypatch):
    def set_to(date):
        clock = type("Clock", (datetime,), {"now": staticmethod(lambda _: date)})
        monkeypatch.setattr(certificates, "datetime", clock)

    return set_to


def refusal(trusted, certificate, address, date=None):
    """Nothing where a tablet that holds `trusted` accepts it."""
    (file := certificate.with_name("trusted")).write_text(trusted)
    options = ["-x509_strict", "-purpose", "sslserver", "-verify_ip", address, "-CAfile", file]
    options += ["-attime", str(int(date.timestamp() if date else time.time()))]
    done = subprocess.run(["openssl", "verify", *options, certificate], capture_output=True, text=True)
    return done.stderr if done.returncode else ""


def test_a_new_address_needs_no_new_trust_and_the_one_before_stays_good(tmp_path):
    authority = Authority(tmp_path)
    trusted, addresses = authority.public(), ["192.168.1.20", "10.0.0.7", "fd00::7"]
    for address in addresses:
        authority.certify(address)
    assert [refusal(trusted, authority.certificate, address) for address in addresses] == [""] * 3


@pytest.mark.parametrize("other", ["bank.example", "another-room.local", "198.51.100.7", "2001:db8::1"])
def test_it_signs_for_nothing_beyond_the_home_and_its_stolen_key_could_not(tmp_path, other):
    authority = Authority(tmp_path)
    assert other not in authority.certify("10.0.0.7", other).hosts
    (forged := tmp_path / "forged").write_text(
        certificates.new_certificate(authority.file.read_text(), ["10.0.0.7", other]).certificate
    )
    assert "subtree violation" in refusal(authority.public(), forged, "10.0.0.7")


@pytest.mark.parametrize("year", [1970, 2060])
def test_made_at_a_wrong_date_it_needs_no_new_trust_once_the_date_is_right(tmp_path, set_clock, year):
    authority = Authority(tmp_path)
    set_clock(datetime(year, 1, 1, tzinfo=UTC))
    authority.certify("10.0.0.7")
    trusted = authority.public()
    assert bool(refusal(trusted, authority.certificate, "10.0.0.7", TODAY)) == (year > TODAY.year)
    set_clock(TODAY)
    authority.certify()
    assert refusal(trusted, authority.certificate, "10.0.0.7", TODAY) == ""


def test_it_is_renewed_half_a_year_early_and_never_by_a_clock_that_is_not_set(tmp_path, set_clock):
    authority, ends = Authority(tmp_path), []
    for date in (TODAY, TODAY + timedelta(days=600), TODAY + timedelta(days=640), datetime(1970, 1, 1, tzinfo=UTC)):
        set_clock(date)
        terms = authority.certify()
        assert terms.end - terms.start < timedelta(days=825)
        ends.append(terms.end)
    assert ends[0] == ends[1] < ends[2] == ends[3]


def test_a_damaged_certificate_is_replaced_and_a_damaged_authority_is_not(tmp_path):
    authority = Authority(tmp_path)
    trusted = authority.public()
    authority.certificate.write_bytes(bytes(300))
    authority.certify("10.0.0.7")
    authority.file.write_bytes(b"\xff" * 300)
    with pytest.raises(InputError, match="delete that folder"):
        authority.certify("10.0.0.8")
    assert refusal(trusted, authority.certificate, "10.0.0.7") == ""
