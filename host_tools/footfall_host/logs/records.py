"""Records back into the firmware's events."""

import struct
from typing import Any

from footfall.events import ACTIVITIES, OTHER, Span, Stride
from footfall.output.records import LAYOUTS

_BY_KIND = {kind: (event_type, struct.Struct(layout)) for event_type, (kind, layout) in LAYOUTS.items()}


def decode_record(kind: int, payload: bytes) -> Any:
    """The event, or None if this version cannot read it. Fields that a later version added are ignored."""
    if kind not in _BY_KIND:
        return None
    event_type, layout = _BY_KIND[kind]
    if len(payload) < layout.size:
        return None
    event = event_type(*layout.unpack_from(payload))
    if isinstance(event, Stride | Span) and event.activity >= len(ACTIVITIES):
        return event._replace(activity=OTHER)
    return event
