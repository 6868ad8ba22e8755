"""Fuzzes the link, store and settings parsers with clang's libFuzzer, under ASan and UBSan.

PYTHONPATH=tests python tests/benchmarks/fuzz_link.py [SECONDS]
"""

import subprocess
import sys

from support.fuzz_seeds import SEEDS
from support.places import CHECKOUT

FOLDERS = [
    "native/base",
    "native/camera",
    "native/colour",
    "native/parameters",
    "native/map",
    "robot/services/link",
    "robot/services/store",
    "robot/services/worker",
]
OTHERS = [
    "robot/model/settings.c",
    "native/beacons/field.c",
    "robot/services/log/pack.c",
    "robot/services/log/unpack.c",
    "tests/robot/services/link/fuzz.c",
]
CHECKS = "fuzzer,address,undefined,float-cast-overflow,float-divide-by-zero"


def main(seconds):
    work = CHECKOUT / "build" / "fuzz-link"
    (work / "corpus").mkdir(parents=True, exist_ok=True)
    for parser, seeds in SEEDS.items():
        for number, seed in enumerate(seeds):
            (work / "corpus" / f"{parser}{number}").write_bytes(seed)
    sources = [path for folder in FOLDERS for path in (CHECKOUT / folder).glob("*.c")] + OTHERS
    flags = ["-O1", "-g", "-I.", "-DLIBFUZZER", f"-fsanitize={CHECKS}", "-fno-sanitize-recover=all"]
    subprocess.run(["clang", *flags, *sources, "-o", work / "fuzz"], cwd=CHECKOUT, check=True)
    options = [f"-max_total_time={seconds}", "-max_len=10000", "-timeout=10", "-seed=1"]
    subprocess.run(["./fuzz", "corpus", *options], cwd=work, check=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
