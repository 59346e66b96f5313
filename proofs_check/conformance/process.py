"""A port as a child process. Time and memory are bounded, whatever it does."""

import json
import os
import re
import selectors
import signal
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Self, cast

from .cases import Fields, compact
from .protocol import BrokenPort, excerpt

MAX_LINE = 2**20
MAX_STDERR = 2**26
STDERR_KEPT = 2000
GRACE_SECONDS = 1.0  # A port has this long to end by itself before it is killed.


class Process:
    """A port that runs as a command. It is killed, with its children, when `with` ends."""

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        if os.name != "posix":
            raise OSError("conform needs Linux or macOS; on Windows, run it under WSL")
        pipe = subprocess.PIPE
        try:
            # The port gets a session of its own, so that its children can be ended with it.
            self._child = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, start_new_session=True
            )
        except FileNotFoundError:
            hint = "; give its words apart, without quotes" if " " in command[0] else ""
            raise OSError(f"command not found: {command[0]}{hint}") from None
        except OSError as error:
            raise OSError(f"cannot run {command[0]}: {error.strerror}") from None
        streams = self._child.stdin, self._child.stdout, self._child.stderr
        self._stdin, self._stdout, self._stderr = cast(tuple[IO[bytes], ...], streams)
        self._selector = selectors.DefaultSelector()
        for stream in (self._stdout, self._stderr):
            self._selector.register(stream, selectors.EVENT_READ)
        os.set_blocking(self._stdin.fileno(), False)
        self._timeout, self._unread, self._stderr_tail, self._stderr_bytes = timeout, b"", b"", 0
        self._healthy = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *details: object) -> None:
        try:
            self._stdin.close()
            if self._healthy and kind is None:
                with suppress(subprocess.TimeoutExpired):
                    self._child.wait(GRACE_SECONDS)
        finally:
            # macOS raises PermissionError if all the processes of the group have ended already.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._child.pid, signal.SIGKILL)
            self._child.kill()
            self._child.wait()
            for resource in (self._selector, self._stdout, self._stderr):
                resource.close()

    def ask(self, request: Fields) -> Fields:
        """The reply to a request. It raises BrokenPort unless exactly one comes in time."""
        try:
            line, _, self._unread = self._exchange(request).partition(b"\n")
            reply = _parse(line)
            if self._unread:
                raise BrokenPort(
                    f"the port floods stdout: its reply to {request['op']} is followed by "
                    f"{excerpt(self._unread.decode(errors='replace'))}. Send one line per request"
                )
        except BrokenPort as error:
            self._healthy = False
            raise BrokenPort(f"{error}{self._end_of_stderr()}") from None
        return reply

    def _exchange(self, request: Fields) -> bytes:
        """Send the request, and read until a line is complete."""
        unsent, op = compact(request).encode() + b"\n", request["op"]
        deadline = time.monotonic() + self._timeout
        while b"\n" not in self._unread:
            with suppress(BlockingIOError):
                try:
                    unsent = unsent and unsent[os.write(self._stdin.fileno(), unsent) :]
                except BrokenPipeError:
                    unsent = b""  # The port's output or exit status will say what went wrong.
            # This is asked before reading, so that all that the port wrote before its end is read.
            ended = self._child.poll() is not None
            busy = self._read(0.001 if unsent or ended else 0.1)
            if b"\n" in self._unread:
                break
            if len(self._unread) > MAX_LINE:
                raise BrokenPort("the port floods stdout: over 1 MiB with no end of line")
            if (ended and not busy) or self._stdout not in self._selector.get_map():
                raise BrokenPort(
                    f"{self._ending()} before it answered {op}{self._unfinished_line()}"
                )
            if time.monotonic() > deadline:
                raise BrokenPort(self._timeout_message(op))
        return self._unread

    def _read(self, wait: float) -> bool:
        """Take in what the port has written, and return whether there was anything to read."""
        ready = self._selector.select(wait)
        for key, _ in ready:
            chunk = os.read(key.fd, 2**16)
            if not chunk:
                self._selector.unregister(key.fileobj)
            elif key.fileobj is self._stdout:
                self._unread += chunk
            else:
                self._stderr_tail = (self._stderr_tail + chunk)[-STDERR_KEPT:]
                self._stderr_bytes += len(chunk)
        if self._stderr_bytes > MAX_STDERR:
            raise BrokenPort("the port floods stderr: over 64 MiB")
        return bool(ready)

    def _ending(self) -> str:
        """How the port ended, in words."""
        deadline = time.monotonic() + GRACE_SECONDS
        while time.monotonic() < deadline and len(self._unread) <= MAX_LINE:
            ended = self._child.poll() is not None
            if not self._read(0.01) and ended:
                break
        status = self._child.poll()
        if status is None:
            return "the port closed its stdout"
        if status < 0:
            return f"the port crashed with signal {-status} ({signal.strsignal(-status)})"
        return f"the port {'crashed' if status else 'exited'} with status {status}"

    def _unfinished_line(self) -> str:
        text = self._unread.decode(errors="replace")
        return f"; it printed {excerpt(text)} with no end of line" if text else ""

    def _timeout_message(self, op: str) -> str:
        causes = {
            "hello": "it is mute, does not flush stdout, or waits for the end of its input",
            "predict": "it hangs, or waits for y_t, which comes only after the prediction",
        }
        return (
            f"timeout: no answer to {op} within {self._timeout:g} s{self._unfinished_line()}. "
            f"Either {causes.get(op, 'it hangs, or does not reply to every request')}; "
            "or it needs a longer --timeout"
        )

    def _end_of_stderr(self) -> str:
        lines = self._stderr_tail.decode(errors="replace").splitlines()[-12:]
        shown = ("".join(c if c.isprintable() else " " for c in line[:200]) for line in lines)
        return "\nits stderr ends:" + "".join(f"\n  {line}" for line in shown) if lines else ""


def _parse(line: bytes) -> Fields:
    text = line.decode("utf-8-sig", errors="replace")
    try:
        reply = json.loads(text)
    except (ValueError, RecursionError):
        reply = None
    if isinstance(reply, dict):
        return reply
    hint = "Print nothing but replies on stdout, and logs on stderr"
    if re.search(r"[\[,]\s*[-+]?(nan?|inf)\b", text, re.IGNORECASE):
        hint = "It holds NaN or infinity"
    if "\0" in text:
        hint = "Write UTF-8, not UTF-16"
    raise BrokenPort(f"noise on stdout: {excerpt(text)} is not a JSON object on one line. {hint}")
