"""`python -m bcverify` is the `bcverify` command."""

from bcverify.cli.main import main

if __name__ == "__main__":
    main(prog_name="bcverify")
