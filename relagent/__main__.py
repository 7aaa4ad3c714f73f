"""`python -m relagent` is the same as `relagent`."""

from relagent.cli import main

if __name__ == "__main__":
    main(prog_name="relagent")
