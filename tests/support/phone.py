"""A notification server on loopback, which Apprise reaches as json://."""

import json
import select
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SECRET = "s3cr3t-path"


class Phone:
    """It leaves its first `hangs` requests unanswered, and refuses the next `failures`."""

    def __init__(self, failures=0, hangs=0):
        self.received, self.beats, self.failures = [], [], failures
        self.hanging, self._closing = [], threading.Event()
        phone = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                notification = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                if len(phone.hanging) < hangs:
                    phone.hanging.append(self.connection)
                    phone._closing.wait()
                    return
                phone.failures -= 1
                if phone.failures < 0:
                    phone.received.append(notification | {"at_s": time.monotonic()})
                self.send_response(200 if phone.failures < 0 else 500)
                self.end_headers()

            def do_GET(self):
                phone.beats.append(self.path)
                self.send_response(200)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"json://127.0.0.1:{self._server.server_port}/{SECRET}"
        self.heartbeat_url = self.url.replace("json", "http", 1)

    def told(self, words):
        return [each for each in list(self.received) if words in each["title"] + each["message"]]

    def still_hang(self):
        """Whether none of those who were left waiting has given up."""
        return not select.select(self.hanging, [], [], 0)[0]

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()
