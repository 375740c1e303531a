"""The `bcverify` command starts here, and so does `python -m bcverify`."""

import sys


def start() -> None:
    """Loading the command takes a while. Ctrl-C during it ends as it does later, under click."""
    try:
        from bcverify.cli.main import main

        main(prog_name="bcverify")
    except KeyboardInterrupt:
        sys.exit("\nAborted!")


if __name__ == "__main__":
    start()
