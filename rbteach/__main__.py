"""`python -m rbteach` is the `rbteach` command."""

from rbteach.cli import main

if __name__ == "__main__":
    main(prog_name="rbteach")
