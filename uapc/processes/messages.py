"""Messages on a stream of bytes: each is a pickle, after eight bytes that give its length."""

from __future__ import annotations

import pickle
from typing import Any

CHUNK_BYTES = 1 << 18
_HEADER_BYTES = 8


def encode(message: Any) -> bytes:
    data = pickle.dumps(message)
    return len(data).to_bytes(_HEADER_BYTES) + data


class Decoder:
    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, chunk: bytes) -> list[Any]:
        """The messages that are whole with this chunk."""
        messages, buffer = [], self._buffer
        buffer += chunk
        while len(buffer) >= (end := _HEADER_BYTES + int.from_bytes(buffer[:_HEADER_BYTES])):
            messages.append(pickle.loads(buffer[_HEADER_BYTES:end]))
            del buffer[:end]
        return messages
