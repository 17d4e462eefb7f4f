"""A client for BaseX's server protocol.

PyPI's basexclient spins for ever on a closed connection, has no timeout and takes only ASCII passwords.
"""

from __future__ import annotations

import contextlib
import hashlib
import re
import socket
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from xslt2xq.engines.interface import EngineError

DEFAULT_PORT = 1984
_GREETING_SECONDS = 10
_QUERY, _CLOSE, _BIND, _EXECUTE, _INFO, _CONTEXT = b"\0", b"\2", b"\3", b"\5", b"\6", b"\x0e"
_SPECIAL_BYTE = re.compile(b"[\0\xff]")
_ESCAPE = re.compile(r'""|&amp;|&#x([0-9A-F]+);')
_GREETING = re.compile(r"([\w .-]+):(\d+)")


@dataclass(frozen=True)
class Server:
    host: str
    port: int
    user: str
    password: str = field(repr=False)

    def __str__(self) -> str:
        return f"BaseX at {self.host}:{self.port}"


class Reply(NamedTuple):
    data: bytes
    """In the encoding that the query declares."""
    info: str

    @property
    def text(self) -> str:
        return self.data.decode("utf-8", "replace")


class Refusal(Exception):
    """The server's answer to a command or query that failed."""


class Session:
    def __init__(self, server: Server) -> None:
        self._server = server
        try:
            self._socket = socket.create_connection((server.host, server.port), _GREETING_SECONDS)
        except (OSError, UnicodeError) as error:
            reason = str(getattr(error, "strerror", None) or error).lower()
            raise EngineError(f"cannot connect to {server}: {reason}") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._stream = self._socket.makefile("rb")
        try:
            self._log_in()
        except EngineError:
            self.close()
            raise
        self._socket.settimeout(None)

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._stream.close()
        self._socket.close()

    def command(self, text: str) -> str:
        self._send(b"", text)
        result, info = self._read(), self._read()
        if self._receive() != b"\0":
            raise Refusal(info)
        return result

    def query(
        self, text: str, variables: Mapping[str, str | tuple[str, str]] | None = None, context: str = ""
    ) -> Reply:
        """A variable is a string, or a value with the name of its type. The context is a document's text."""
        handle = self._call(_QUERY, text).decode()
        try:
            for name, value in (variables or {}).items():
                self._call(_BIND, handle, name, *((value, "xs:string") if isinstance(value, str) else value))
            if context:
                self._call(_CONTEXT, handle, context, "document-node()")
            return Reply(self._call(_EXECUTE, handle), self._call(_INFO, handle).decode("utf-8", "replace"))
        finally:
            self._call(_CLOSE, handle)

    def _log_in(self) -> None:
        server = self._server
        try:
            greeting = _GREETING.fullmatch(self._read())
        except EngineError:
            greeting = None
        if not greeting:
            raise EngineError(f"what listens at {server.host}:{server.port} is not a BaseX server")
        self._send(b"", server.user, md5(md5(f"{server.user}:{greeting[1]}:{server.password}") + greeting[2]))
        if self._receive() != b"\0":
            raise EngineError(f"{server} denied access to {server.user}: wrong user name or password")

    def _call(self, code: bytes, *arguments: str) -> bytes:
        self._send(code, *arguments)
        reply = self._read_bytes()
        if self._receive() != b"\0":
            raise Refusal(self._read())
        return reply

    def _send(self, code: bytes, *strings: str) -> None:
        if any("\0" in string for string in strings):
            raise Refusal("a NUL character cannot be sent to BaseX")
        try:
            self._socket.sendall(
                code + b"".join(string.encode("utf-8", "replace") + b"\0" for string in strings)
            )
        except OSError:
            raise self._lost() from None

    def _read(self) -> str:
        return self._read_bytes().decode("utf-8", "replace")

    def _read_bytes(self) -> bytes:
        """Up to the next NUL; 0xFF escapes the byte after it."""
        data = bytearray()
        while True:
            waiting = self._peek()
            special = _SPECIAL_BYTE.search(waiting)
            data += self._stream.read(special.start() if special else len(waiting))
            if special:
                if self._receive() == b"\0":
                    return bytes(data)
                data += self._receive()

    def _receive(self) -> bytes:
        self._peek()
        return self._stream.read(1)

    def _peek(self) -> bytes:
        with contextlib.suppress(OSError):
            if waiting := self._stream.peek(1):
                return waiting
        raise self._lost()

    def _lost(self) -> EngineError:
        return EngineError(f"the connection to {self._server} was lost")


def md5(text: str) -> str:
    return hashlib.md5(text.encode("utf-8", "surrogateescape"), usedforsecurity=False).hexdigest()


def unescape(literal: str) -> str:
    """The value of a string as BaseX prints it between quotes."""
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)) if escape[1] else escape[0][0], literal)
