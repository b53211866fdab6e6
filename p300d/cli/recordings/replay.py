"""`p300d replay` plays a recording through BrainFlow and publishes its choices."""

import argparse
import logging
import queue
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace

from pydantic import ValidationError

from p300d.amplifier.brainflow import load_brainflow
from p300d.amplifier.playback import MOST_CHANNELS, play
from p300d.cli.recordings.decode import add_decoding_arguments, print_result
from p300d.config.schema import Config, MqttSettings
from p300d.decoding.decision.policies import POLICIES
from p300d.decoding.model import Model
from p300d.decoding.model_file import load_model
from p300d.decoding.offline import decode_recording
from p300d.decoding.signal.epochs import find_channels
from p300d.errors import InputError
from p300d.home.broker import BrokerLink
from p300d.home.connection import BrokerError
from p300d.home.embedded.listening import free_address
from p300d.home.outlet import Home
from p300d.menus import Fate
from p300d.recording.reader import read_recording
from p300d.recording.types import Recording

log = logging.getLogger(__name__)

_SLOWEST = 0.01


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_decoding_arguments(parser)
    parser.add_argument("--broker", metavar="HOST:PORT", help="where to publish (default: a broker of its own)")
    parser.add_argument("--name", default="replay", help="publish on p300d/NAME/selection (default: replay)")
    parser.add_argument("--speed", metavar="X", type=float, default=1.0, help="times real time (default: 1)")


def run(arguments: argparse.Namespace) -> int:
    if not arguments.speed >= _SLOWEST:
        raise InputError(f"--speed is {arguments.speed:g}. Give {_SLOWEST} or more: 1 is real time, and 20 is quick.")
    settings, name = _destination(arguments.broker, arguments.name)
    model = load_model(arguments.model)
    recording = _playable(read_recording(arguments.recording), model)
    load_brainflow()
    unsent = 0
    settled: queue.SimpleQueue[Fate] = queue.SimpleQueue()
    with _connected(settings, name) as home, closing(play(recording, arguments.speed)) as chunks:
        for result in decode_recording(recording, model, POLICIES[arguments.policy], chunks=chunks, with_scores=False):
            if result.item is not None:
                home.act(result.item, result.confidence, (), settled.put, chosen_s=time.monotonic())
                if settled.get() is not Fate.SENT:
                    unsent += 1
                    log.warning("The broker did not confirm selection %d in time.", result.selection)
            print_result(result, as_json=arguments.json)
    if unsent:
        raise InputError(f"{unsent} of the choices did not reach the broker. Check the broker, and replay again.")
    return 0


def _destination(broker: str | None, name: str) -> tuple[MqttSettings, str]:
    try:
        settings = MqttSettings(broker="embedded" if broker is None else broker)
        if settings.embedded:
            settings = MqttSettings(listen=free_address())
        return settings, Config(name=name).name
    except ValidationError as error:
        first = error.errors()[0]
        cause = first["msg"].removeprefix("Value error, ")
        raise InputError(f'--{first["loc"][0]} is "{first["input"]}": {cause}') from None


def _playable(recording: Recording, model: Model) -> Recording:
    """Cut a recording down to the model's channels, if it has more than any of BrainFlow's boards."""
    columns = sorted(column for column in find_channels(model.channels, recording.channels) if column is not None)
    if len(recording.channels) <= MOST_CHANNELS or not columns:
        return recording
    channels = tuple(recording.channels[column] for column in columns)
    return replace(recording, channels=channels, samples_uv=recording.samples_uv[:, columns])


@contextmanager
def _connected(settings: MqttSettings, name: str) -> Iterator[Home]:
    """Connect as a mere client, so that nothing retained is left and no daemon of that name is marked offline."""
    host, port = settings.address
    with ExitStack() as stack:
        if settings.embedded:
            from p300d.home.embedded.amqtt_broker import EmbeddedBroker

            try:
                stack.callback(EmbeddedBroker(settings).stop)
            except BrokerError as error:
                raise InputError(str(error)) from None
            log.info("No --broker was given, so a built-in one listens on %s:%d.", host, port)
        faults: queue.SimpleQueue[str] = queue.SimpleQueue()
        link = BrokerLink(settings, name, faults.put, announce=False)
        home = Home(link, lambda _: None)
        link.start()
        stack.callback(link.stop)
        if fault := faults.get():
            raise InputError(f"Cannot publish to {host}:{port}; check --broker. {fault}")
        log.info("Publishing on %sselection.", link.prefix)
        yield home
