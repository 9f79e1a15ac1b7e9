"""`footfall live`: shows the walk in a browser as it happens."""

import argparse
import threading
import webbrowser
from typing import TYPE_CHECKING

from footfall_host.console import out

if TYPE_CHECKING:
    from footfall_host.live.walk import LiveWalk


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--port", help="the board's serial port, or anything that mpremote takes (default: find it)")
    source.add_argument(
        "--ble", nargs="?", const="", metavar="ADDRESS", help="listen over BLE, to this board or the first one heard"
    )
    source.add_argument("--demo", action="store_true", help="watch a synthetic walk, with no board")
    parser.add_argument("--http-port", type=_http_port, metavar="N", help="serve the page here (default: 8377 if free)")
    parser.add_argument("--no-browser", action="store_true", help="print the page's address, but do not open it")


def run(args: argparse.Namespace) -> int:
    from footfall_host.live.server import serve
    from footfall_host.live.walk import LiveWalk

    announced = False

    def on_link(up: bool, text: str) -> None:
        nonlocal announced
        out.print(f"{text}.")
        if up and not announced:  # not sooner, or a wrong port would open a page that at once goes dead
            announced = True
            out.print(f"Watch at {address} (Ctrl-C stops watching)")
            if not args.no_browser:  # some browsers do not return until they close
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    walk = LiveWalk(on_link)
    with serve(walk, args.http_port) as address:
        try:
            _listen(args, walk)
        except KeyboardInterrupt:
            out.print("\nStopped." if args.demo else "\nStopped watching. `footfall pull` fetches the board's log.")
    return 0


def _listen(args: argparse.Namespace, walk: "LiveWalk") -> None:
    never = threading.Event()
    if args.demo:
        from footfall_host.live import demo_link

        demo_link.listen(walk, never)
    elif args.ble is not None:
        from footfall_host.live import ble_link

        ble_link.listen(args.ble or None, walk, never)
    else:
        from footfall_host.live import serial_link

        serial_link.listen(args.port, walk, never)


def _http_port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port. Give a number up to 65535, or 0 for any free one")
    return int(text)
