"""``python -m relkit``, for where the `relkit` command is not on the path."""

from relkit.cli import main

if __name__ == "__main__":
    main()
