"""Reading what a board writes: its flash logs, and the messages that it streams."""

from footfall_host.logs.log_file import BoardLog, decode_log, is_board_log, read_log
from footfall_host.logs.messages import Message, MessageDecoder

__all__ = ["BoardLog", "Message", "MessageDecoder", "decode_log", "is_board_log", "read_log"]
