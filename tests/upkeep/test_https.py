"""`https`, judged by a real TLS client."""

import ssl
import subprocess

import pytest

from p300d.cli import main
from p300d.config.loading import load_config
from p300d.doctor.upkeep import check_upkeep
from p300d.upkeep import https
from p300d.web.certificates import fingerprint
from p300d.web.links import Links
from p300d.web.pairing import PANEL
from tests.support.linked import pair_as_release_3

CONFIG = '# Ann\'s room\nstate_dir = "state"\n[panel]\nlisten = "127.0.0.1:8300"\n\n[[menu.home]]\nlabel = "Lamp"\n'


@pytest.fixture
def path(tmp_path):
    (tmp_path / "p300d.toml").write_text(CONFIG)
    return tmp_path / "p300d.toml"


def turn_on(path, *words):
    return main(["https", "--config", str(path), *words])


def shake_hands(folder, host):
    """The handshake is made in memory, so nothing is sent anywhere."""
    serving = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    serving.load_cert_chain(folder / https.CERTIFICATE, folder / https.KEY)
    trusting = ssl.create_default_context(cafile=folder / https.AUTHORITY)
    trusting.verify_flags |= ssl.VERIFY_X509_STRICT
    up, down = ssl.MemoryBIO(), ssl.MemoryBIO()
    client, server = trusting.wrap_bio(down, up, server_hostname=host), serving.wrap_bio(up, down, server_side=True)
    for side in (client, server):
        with pytest.raises(ssl.SSLWantReadError):
            side.do_handshake()
    client.do_handshake()


def test_one_command_gives_a_trusted_certificate_and_sets_the_config(path):
    assert turn_on(path, "--host", "Bedroom.local", "--host", "192.0.2.7") == 0
    panel = load_config(path).panel
    assert (panel.certificate, panel.key) == (path.parent / https.CERTIFICATE, path.parent / https.KEY)
    assert "# Ann's room" in path.read_text()
    shake_hands(path.parent, "bedroom.local")
    shake_hands(path.parent, "192.0.2.7")
    assert 800 < https.days_left(panel.certificate) < 825
    assert (path.parent / https.AUTHORITY_KEY).stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("own", ["bedroom.local", "192.0.2.7"])
@pytest.mark.parametrize("other", ["bank.example", "kitchen.local", "192.0.2.8", "2001:db8::1"])
def test_even_with_its_key_the_authority_can_speak_for_no_other(path, own, other):
    turn_on(path, "--host", own)
    https.make_certificate(path.parent, [other])
    with pytest.raises(ssl.SSLCertVerificationError, match="subtree violation"):
        shake_hands(path.parent, other)


def test_it_is_renewed_only_when_due_and_the_tablets_need_nothing(path):
    turn_on(path, "--host", "127.0.0.1")
    folder, certificate = path.parent, path.parent / https.CERTIFICATE
    authority, first = (folder / https.AUTHORITY).read_bytes(), certificate.read_bytes()
    turn_on(path, "--renew")
    assert certificate.read_bytes() == first
    signer = ["-CA", folder / https.AUTHORITY, "-CAkey", folder / https.AUTHORITY_KEY]
    names = ["-subj", "/CN=old", "-addext", "subjectAltName=IP:127.0.0.1"]
    nearly_over = ["openssl", "req", "-x509", "-key", folder / https.KEY, "-days", "9", *names, *signer]
    certificate.write_bytes(subprocess.check_output(nearly_over))
    assert [each.grade for each in check_upkeep(load_config(path), path)] == ["warning"]
    turn_on(path, "--renew")
    assert [each.grade for each in check_upkeep(load_config(path), path)] == ["ok"]
    turn_on(path, "--host", "127.0.0.1")
    assert (folder / https.AUTHORITY).read_bytes() == authority
    shake_hands(folder, "127.0.0.1")


@pytest.mark.parametrize("host", ["local", "com", "*.example", "a.b,DNS:c.d", "a.b\nx", "0.0.0.0", "home.arpa", ""])
def test_a_name_that_is_not_one_computer_s_changes_nothing(path, host, capsys):
    assert turn_on(path, "--host", host) == 1
    assert "no full name" in capsys.readouterr().err
    assert [*path.parent.iterdir()] == [path] and path.read_text() == CONFIG


def test_a_certificate_of_one_s_own_is_left_alone(path, capsys):
    path.write_text(CONFIG.replace("[panel]", '[panel]\ncertificate = "my.crt"\nkey = "my.key"'))
    assert (turn_on(path, "--renew"), turn_on(path)) == (0, 1)
    assert "of your own" in capsys.readouterr().err


def test_the_offer_names_the_page_that_hands_out_the_authority_and_its_fingerprint(path, capsys):
    assert turn_on(path, "--offer") == 1
    turn_on(path, "--host", "127.0.0.1")
    assert turn_on(path, "--offer") == 0
    said = capsys.readouterr().out
    assert "http://127.0.0.1:8300/trust\n" in said and "token" not in said
    assert fingerprint((path.parent / https.AUTHORITY).read_text()) in said


@pytest.mark.parametrize("asked", [(), ("--links",)])
def test_a_restore_takes_the_move_and_the_authority_from_where_it_takes_the_tokens(path, run, asked):
    def how_to_connect(config):
        links = Links(config.parent / "state", load_config(config).panel)
        links.keep_tokens()
        return links.url(PANEL), links.move.phase, links.authority.public()

    (new := path.parent / "card" / path.name).parent.mkdir()
    new.write_text(CONFIG)
    pair_as_release_3(path.parent / "state")
    turn_on(path)
    backed_up, todays = how_to_connect(path), how_to_connect(new)
    run("backup", "--config", path, "--out", path.parent / "b.zip")
    run("restore", path.parent / "b.zip", "--config", new, *asked)
    assert how_to_connect(new) == (backed_up if asked else todays)
