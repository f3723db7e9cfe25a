"""The ``lotwise`` command, which is also ``python -m lotwise``."""

import sys

from lotwise._packages import import_own_packages


def main() -> int:
    import_own_packages()
    from app import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
