"""The API for texts that are being edited: it never blocks, and runs in an asyncio loop."""

from uapc.api.live.watched import Watched
from uapc.api.live.workspace import Workspace

__all__ = ["Watched", "Workspace"]
