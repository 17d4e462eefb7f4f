"""Fuzz one target with atheris. Any exception but XsltError is recorded as a crash, and the run goes on."""

import argparse
import sys
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["xslt2xq"]):
    from tests.fuzz import seeds, targets
    from xslt2xq import XsltError

LONGEST = {"xpath": 200, "pattern": 200, "avt": 200, "rules": 500, "examples": 400, "rnc": 500, "xsd": 4096}


def kind_of(error):
    """The exception's class, and the innermost line of the compiler that it passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    last = next((frame for frame in reversed(frames) if "xslt2xq" in Path(frame.filename).parts), frames[-1])
    return f"{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"


def recording(target, folder):
    shortest = {}

    def test(data):
        try:
            target(data)
        except XsltError:
            pass
        except Exception as error:
            kind = kind_of(error)
            if len(data) < shortest.get(kind, sys.maxsize):
                shortest[kind] = len(data)
                (folder / f"{kind}.input").write_bytes(data)
                (folder / f"{kind}.txt").write_text(traceback.format_exc(), "utf-8", "backslashreplace")

    return test


def refuse_sockets(event, _):
    if event.startswith("socket."):
        raise RuntimeError("compiling must not use the network")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("target", choices=targets.TARGETS)
    parser.add_argument(
        "folder", type=Path, help="for the corpus and the crashes; a later run resumes from it"
    )
    parser.add_argument("--seconds", type=int, default=900)
    call, libfuzzer_flags = parser.parse_known_args()

    work = call.folder / call.target
    corpus, crashes, dictionary = work / "corpus", work / "crashes", work / "dictionary"
    corpus.mkdir(parents=True, exist_ok=True)
    crashes.mkdir(exist_ok=True)
    for number, seed in enumerate(seeds.SEEDS[call.target]):
        (corpus / f"seed-{number}").write_bytes(seed if isinstance(seed, bytes) else seed.encode())
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in seeds.words(call.target))
    dictionary.write_text("".join(f'"{word}"\n' for word in escaped))

    flags = [
        f"-max_total_time={call.seconds}",
        f"-max_len={LONGEST.get(call.target, 2048)}",
        f"-dict={dictionary}",
        f"-artifact_prefix={crashes}/",
        "-timeout=120",
        "-rss_limit_mb=4096",
        "-print_final_stats=1",
    ]
    sys.addaudithook(refuse_sockets)
    atheris.Setup(
        [sys.argv[0], str(corpus), *flags, *libfuzzer_flags], recording(targets.TARGETS[call.target], crashes)
    )
    atheris.Fuzz()


main()
