"""Signing and checking through `ssh-keygen -Y`, so that no private key is ever read here."""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ledger.errors import Refusal

NAMESPACE = "pension-ledger"
REMEDY = "Signatures need a working `ssh-keygen`, from OpenSSH 8.7 or later."
PROGRESS = re.compile(r"^(Signing file|Write signature to) .*\n", re.MULTILINE)
# What a release cannot read is no fault of the signature's, though it answers as if it were.
BEYOND_IT = re.compile(r'Invalid "verify-time"|verification failed: unknown or unsupported')


class CannotRun(Refusal):
    """ssh-keygen gave no verdict, so nothing is known of the signature."""

    def __str__(self) -> str:
        return f"{self.args[0]}. {REMEDY}"


class Verdict(NamedTuple):
    good: bool
    objections: list[str]  # in ssh-keygen's words


def sign(text: str, key: str | Path) -> str:
    """`key` is a private key's file, or a public one whose other half an agent or a token holds."""
    if not Path(key).is_file():
        raise Refusal(
            f"There is no key at {key}. Give an SSH key's file, such as ~/.ssh/id_ed25519."
        )
    with _as_file(text.encode()) as path:  # a file, so that standard input is free for a passphrase
        arguments = ("sign", "-f", Path(key).absolute(), "-n", NAMESPACE, path)
        with _start(*arguments, stdout=subprocess.DEVNULL) as process:
            said = _relay_prompts(process)
        signature = path.with_suffix(".sig")
        if process.returncode or not signature.is_file():
            raise Refusal(
                f"ssh-keygen cannot sign with {key}: {_cause(said, process.returncode)}. Give an "
                "SSH private key's file, or the .pub file of a key that your agent holds. Nothing "
                "was recorded."
            )
        return signature.read_text("ascii")


def is_sound(text: str, signature: str) -> bool:
    """Whether the key that it names made it, of this text."""
    return _judge(text, signature, "check-novalidate").good


def verify(text: str, signature: str, allowed: bytes, name: bytes, moment: datetime) -> Verdict:
    """Whether an `allowed_signers` file of that content let `name` make it at that moment."""
    with _as_file(allowed) as path:
        arguments = ("verify", "-f", path, "-I", os.fsdecode(name))
        try:
            utc = f"{moment.astimezone(UTC):%Y%m%d%H%M%S}Z"
            verdict = _judge(text, signature, *arguments, f"-Overify-time={utc}")
        except CannotRun as failure:
            if "verify-time" not in str(failure):
                raise
            verdict = _judge(text, signature, *arguments, f"-Overify-time={_local_time(moment)}")
    return Verdict(verdict.good, [line.replace(f"{path}:", "line ") for line in verdict.objections])


def _local_time(moment: datetime) -> str:
    """Before 9.1, OpenSSH takes no UTC. It reads a time as local, with no summer time. Setting TZ
    instead would also move the file's own `valid-after` and `valid-before`."""
    clock = instant = int(moment.timestamp())
    for _ in range(2):  # twice, in case the zone's offset changed between the two
        clock += instant - int(time.mktime((*time.gmtime(clock)[:8], 0)))
    return time.strftime("%Y%m%d%H%M%S", time.gmtime(clock))


def _judge(text: str, signature: str, *arguments: str | Path) -> Verdict:
    """ssh-keygen exits 255 for a bad signature and for any trouble of its own, so its words tell
    which it was. They are never translated."""
    with (
        _as_file(signature.encode()) as path,
        _start(*arguments, "-n", NAMESPACE, "-s", path, stdin=subprocess.PIPE) as process,
    ):
        output, errors = process.communicate(text.encode())
    said = errors.decode(errors="replace")
    if process.returncode == 0 and b'Good "' in output:
        return Verdict(True, [])
    if b"Could not verify signature" in output + errors and not BEYOND_IT.search(said):
        return Verdict(False, [line for line in said.splitlines() if line.strip()])
    raise CannotRun(f"ssh-keygen gave no verdict: {_cause(said, process.returncode)}")


def _start(
    *arguments: str | Path, stdin: int | None = None, stdout: int = subprocess.PIPE
) -> subprocess.Popen[bytes]:
    program = shutil.which("ssh-keygen")
    if not program or not Path(program).is_absolute():  # never the current folder's own
        raise CannotRun("ssh-keygen is not installed")
    command = [program, "-Y", *map(str, arguments)]
    try:
        return subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE)
    except OSError as error:
        raise CannotRun(f"{program} cannot start: {error.strerror}") from None


def _relay_prompts(process: subprocess.Popen[bytes]) -> str:
    """Show what it says at once, since a hardware key waits for a touch. Returns all of it."""
    assert process.stderr
    said = ""
    while chunk := os.read(process.stderr.fileno(), 4096):
        words = PROGRESS.sub("", chunk.decode(errors="replace"))
        print(words, end="", file=sys.stderr, flush=True)
        said += words
    return said


def _cause(said: str, exit_code: int) -> str:
    """Its first lines: an old release follows them with a page of usage."""
    lines = [line.strip().rstrip(".") for line in said.splitlines() if line.strip("@ \r")]
    return "; ".join(lines[:6]) or f"it said nothing, and ended with status {exit_code}"


@contextmanager
def _as_file(content: bytes) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "text")
        path.write_bytes(content)
        yield path
