"""``python -m mortlab`` is the ``mortlab`` command."""

from mortlab.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
