from p300d.panel.serial import SerialTransport
from p300d.simulation.terminal import PseudoPort
from tests.support.waiting import wait_until


def test_it_waits_for_the_port_joins_half_lines_drops_long_ones_and_reopens(tmp_path):
    port, transport, heard = PseudoPort(tmp_path / "panel"), SerialTransport(str(tmp_path / "panel"), 115200), []
    transport.start(lambda line, arrival_s: heard.append(line))
    try:
        for _ in range(2):
            wait_until(lambda: "Plug it in" in transport.trouble)
            transport.send("lost")
            port.plug()
            wait_until(lambda: not transport.trouble)
            heard.clear()
            port.write(b"first\r\nsec")
            wait_until(lambda: heard)
            port.write(b"ond\n" + b"x" * 3000 + b"\n\xff\xfe\nthird\n")
            wait_until(lambda: "third" in heard)
            assert heard == ["first", "second", "\ufffd\ufffd", "third"]
            transport.send("hello")
            assert wait_until(port.read) == b"hello\n"
            for _ in range(5000):  # a panel that reads nothing must not hold up the daemon
                transport.send("ping 1 a" * 10)
            port.unplug()
    finally:
        transport.stop()
        port.unplug()
