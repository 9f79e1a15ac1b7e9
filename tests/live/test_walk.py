"""The live walk's state, fed with what a board sends."""

import pytest

from footfall.board.notices import DISK_FULL
from footfall.events import SHORT_STANDSTILL, WAYPOINT, Notice, Turn
from footfall.output import records
from footfall_host.live.walk import LiveWalk
from support.boards import only_log, run_walk, strides, walking_board
from support.live_messages import Board, stride


@pytest.fixture
def now():
    return [0.0]


@pytest.fixture
def walk(now):
    walk = LiveWalk(clock=lambda: now[0])
    walk.set_link(True, "Listening")
    return walk


def positions(walk, token="", count=0):
    return [row["x_m"] for row in walk.news(token, count)["rows"]]


def state(walk):
    news = walk.news("", 0)
    return news["tone"], news["state"]


def test_messages_survive_small_packets_and_other_output(walk):
    board = Board()
    data = b"MPY: soft reboot\r\n" + board.start() + board.strides(2) + board.send(Turn(1, 2, -9000, 3000, 0))
    data += b">>> \xff" + board.send(Notice(2500, WAYPOINT, 1))
    for at in range(0, len(data), 20):
        walk.feed(data[at : at + 20])
    news = walk.news("", 0)
    assert [(row["kind"], row["x_m"]) for row in news["rows"]] == [
        ("stride", 1.5),
        ("stride", 3),
        ("turn", 3),
        ("waypoint", 3),
    ]
    assert news["warnings"] == []


def test_a_page_gets_only_what_it_lacks(walk):
    walk.feed(Board().strides(3))
    token = walk.news("", 0)["token"]
    assert positions(walk, token, 2) == [4.5]
    assert positions(walk, token, 3) == []
    assert positions(walk, "of an earlier run", 2) == [1.5, 3, 4.5]


def test_lost_messages_are_counted_for_their_own_walk_only(walk):
    board = Board()
    walk.feed(board.strides(1))
    board.strides(2)
    walk.feed(board.strides(1))
    assert positions(walk) == [1.5, 6]
    assert walk.news("", 0)["warnings"][0].startswith("2 messages were lost")
    walk.feed(Board(walk=2).start())
    assert walk.news("", 0)["warnings"] == []


@pytest.mark.parametrize(
    "restart",
    [
        lambda: (board := Board(number=200)).start() + board.send(stride(9)),
        lambda: Board(walk=2, number=200).send(stride(9)),
        lambda: Board(number=5).send(stride(9)),
        lambda: (board := Board(number=200)).send(records.Status(0, 0)) + board.send(stride(9)),
    ],
    ids=["start", "another walk number", "numbering starts again", "time starts again"],
)
def test_a_new_walk_is_noticed_even_if_its_start_is_lost(walk, restart):
    walk.feed(Board(number=100).strides(3))
    token = walk.news("", 0)["token"]
    walk.feed(restart())
    assert positions(walk, token, 3) == [13.5]


def test_neither_a_wrapping_number_nor_a_repeat_is_a_new_walk(walk):
    board = Board(number=65534)
    walk.feed(board.strides(3) + board.strides(1) * 2)
    assert positions(walk) == [1.5, 3, 4.5, 6]
    assert walk.news("", 0)["warnings"] == []


def test_joining_late_and_board_faults_are_explained(walk):
    board = Board(number=40)
    walk.feed(board.send(stride(30), Notice(40000, DISK_FULL, 0)))
    full, late = walk.news("", 0)["warnings"]
    assert "flash was full" in full
    assert "began before" in late


def test_the_trackers_warnings_show_once_the_walk_is_under_way(walk):
    board = Board()
    walk.feed(board.start() + board.send(Notice(300, SHORT_STANDSTILL, 300)))
    assert walk.news("", 0)["warnings"] == []
    walk.feed(board.strides(1))
    assert "standstill" in walk.news("", 0)["warnings"][0]


def test_the_state_follows_the_board_and_the_link(walk, now):
    board = Board()
    assert state(walk) == ("wait", "Waiting for the board")
    walk.feed(board.send(records.Status(0, records.STAND_STILL)))
    assert state(walk) == ("wait", "Stand still")
    walk.feed(board.send(records.Status(2000, records.NO_SENSOR)))
    assert state(walk) == ("bad", "No sensor: check its wiring")
    now[0] += 10
    assert "silent" in state(walk)[1]
    walk.feed(board.send(records.Status(12000, records.TRACKING)))
    assert state(walk) == ("good", "Tracking")
    walk.feed(board.send(records.End(13000)))
    now[0] += 10
    assert state(walk) == ("wait", "Walk ended")
    walk.set_link(False, "Lost")
    assert state(walk) == ("bad", "Not connected")


def test_what_the_firmwares_loop_streams_is_what_it_logs(walk):
    board = run_walk(walking_board())
    walk.feed(board.usb.received)
    logged_m = [event.x_mm / 1000 for event in strides(only_log(board).events)]
    assert len(logged_m) > 2
    assert [row["x_m"] for row in walk.news("", 0)["rows"] if row["kind"] == "stride"] == logged_m
    assert state(walk) == ("wait", "Walk ended")
    assert walk.news("", 0)["warnings"] == []
