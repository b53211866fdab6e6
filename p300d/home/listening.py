"""What both embedded brokers share."""

import errno
import socket

from p300d.config.schema import MqttSettings
from p300d.files import reason
from p300d.home.connection import BrokerError

PACKET_LIMIT_BYTES = 4 * 2**20  # Zigbee2MQTT's list of devices is the largest that homes send
MOST_CLIENTS = 200


def first_password(settings: MqttSettings) -> str:
    password = settings.secret()
    if settings.username and not password:
        raise BrokerError("The built-in MQTT broker has a user name but no password. Give it one under [mqtt].")
    return password


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise BrokerError(
                f"The built-in MQTT broker cannot start: port {port} is in use. If a broker already runs here, set "
                f'[mqtt] broker = "localhost:{port}"; otherwise choose another port in [mqtt] listen.'
            ) from None
        raise BrokerError(
            f"The built-in MQTT broker cannot listen on {host}:{port}: {reason(error)}. Check [mqtt] listen."
        ) from None
