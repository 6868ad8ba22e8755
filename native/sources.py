"""Where the C sources lie, and the flags that make every compiler give the same bits."""

from pathlib import Path

# Includes are written from here ("native/base/maths.h"), in a checkout and once installed.
ROOT = Path(__file__).resolve().parent.parent
EXACT_FLAGS = ["-ffp-contract=off", "-fno-math-errno"]

if __name__ == "__main__":
    print(*EXACT_FLAGS)  # noqa: T201 - the Makefile reads this
