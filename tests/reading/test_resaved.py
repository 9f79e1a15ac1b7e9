"""A table saved again as people, Windows and spreadsheets save it reads the same."""

import re

import numpy as np
import pytest

from footfall_host.errors import FootfallError
from footfall_host.reading import open_recording
from support.exports import EXPORTS, G, assert_same, counts, plain, read, rows, short_walk, ticks, walk

HEADER = "Time (ms),Acc X (mg),Acc Y (mg),Acc Z (mg),Gyro X (°/s),Gyro Y (°/s),Gyro Z (°/s)"


def table():
    s = short_walk()
    return HEADER + "\n" + rows(ticks(s, 1000), s[:, 1:4] / G * 1000, np.degrees(s[:, 4:]))


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def each_number(change, delimiter=";"):
    def changed(text):
        header, body = text.replace(",", delimiter).split("\n", 1)
        return header + "\n" + re.sub(r"-?[\d.]+(?:e-\d+)?", lambda found: change(float(found[0])), body)

    return changed


def after_header(extra):
    return lambda text: text.replace("\n", f"\n{extra}\n", 1)


RESAVED = {
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{name: lambda text, name=name: text.encode(name) for name in ("cp1252", "cp850", "gbk", "cp932", "mac_roman")},
    **{repr(end): lambda text, end=end: text.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n \n", ",\n")},
    **{repr(mark): lambda text, mark=mark: text.replace(",", mark) for mark in (";", "\t", "|", " ", "   ", ", ")},
    "no last line end": str.rstrip,
    "upper case": str.upper,
    "quotes": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "columns reversed": each_line(lambda line: ",".join(reversed(line.split(",")))),
    "a column of text": each_line(lambda line: f'"a, b",{line}'),
    "decimal commas": each_number(lambda number: str(number).replace(".", ",")),
    "quoted decimal commas": each_number(lambda number: f'"{number}"'.replace(".", ","), ","),
    "thousands commas": each_number("{:,}".format),
    "thousands points": each_number(lambda number: f"{number:,}".translate({44: ".", 46: ","})),
    "thousands spaces": each_number(lambda number: f"{number:,}".translate({44: "\xa0", 46: ","})),
    "typographic minus": each_number(lambda number: f"{number:f}".replace("-", "−")),
    "accountants' minus": each_number(lambda number: f"({-number})" if number < 0 else str(number)),
    "titles": lambda text: "Walk 3, left boot\n\nExported,2026-10-02,12,13,14\n# a comment\n" + text,
    "sep line": lambda text: "sep=,\n" + text,
    "a row of units": lambda text: after_header("ms,mg,mg,mg,deg/s,deg/s,deg/s")(re.sub(r" \(.*?\)", "", text)),
    "banner below the header": after_header("Calibrating, keep still..."),
    "bare delimiters": lambda text: text + ",,,,,,\n" * 5,
    "padded with NULs": lambda text: text + "\0" * 300_000,
    "header again": lambda text: text.replace("\n1000,", f"\n{HEADER}\n1000,"),
    "row commented out": lambda text: text.replace("\n1000,", "\n#995,1,2,3,4,5,6\n1000,"),
    "monitor's prefixes": each_line(lambda line: f"23:24:14.141 -> {line}"),
    "printed tuples": lambda text: re.sub(r"(?m)^(\d.*)", r"(\1)", text),
    "a log tag": lambda text: re.sub(r"(?m)^(\d.*)", r"I (4410) imu: \1;", text),
    "a long comment with numbers": lambda text: "# offsets: 1,2,3,4\n" * 3000 + text,
    "terminal colours": each_line(lambda line: f"\x1b[0;32m{line}\x1b[0m"),
    "baud-rate garbage": lambda text: b"\xfe\x81\x00\xf8x\x9c\n" + text.encode(),
    "a last line cut short": lambda text: text + "99990,1.5,2.5",
    "a last number cut short": lambda text: text + f"{len(short_walk()) * 10},1.5,2.5,3.5,4.5,5.5,6",
}


@pytest.mark.parametrize("how", RESAVED)
def test_same_samples_and_no_warning(tmp_path, how):
    recording, samples = read(tmp_path, RESAVED[how](table()))
    assert_same(samples, short_walk())
    assert recording.warnings == []
    assert "The gyro is in deg/s (from the header)." in " ".join(recording.assumptions)


@pytest.mark.parametrize("mark", ",.")
def test_thousands_marks_in_whole_numbers(tmp_path, mark):
    s = walk()
    text = "t,ax,ay,az,gx,gy,gz\n" + rows(ticks(s, 1000, 465729), counts(s))
    grouped = each_number(lambda number: f"{int(number):,}".replace(",", mark))(text)
    assert_same(read(tmp_path, grouped, gyro_range_dps=2000)[1], s, 0.003)


@pytest.mark.parametrize("change", [(".", ","), ("2026-10-02T", "2 Oct 2026 "), ("2026-10-02T", "02.10.2026 ")])
def test_numbers_inside_dates_do_not_hide_the_delimiter(tmp_path, change):
    assert_same(read(tmp_path, EXPORTS["witmotion.txt"][0](walk()).replace(*change))[1], walk())


@pytest.mark.parametrize(
    "damaged",
    [
        "{0},nan,{2},{3},{4},{5},{6}",
        "{0},,{2},{3},{4},{5},{6}",
        "#N/A,{1},{2},{3},{4},{5},{6}",
        "{0},{1},{2}",
        "{0},{1},{2}{3},{4},{5},{6}",
        "{0},{1},{2},{0},{1},{2},{3},{4},{5},{6}",
        "{0},inf,{2},{3},{4},{5},{6}",
    ],
)
def test_a_damaged_row_is_left_out_and_named(tmp_path, damaged):
    lines = plain(walk()).splitlines(True)
    lines[301] = damaged.format(*lines[301].strip().split(",")) + "\n"
    recording, samples = read(tmp_path, "".join(lines))
    assert_same(samples, np.delete(walk(), 300, axis=0))
    assert "1 unreadable row" in recording.warnings[0]
    assert "line 302" in recording.warnings[0]


def test_without_times_a_damaged_row_keeps_its_tick_and_a_banner_takes_none(tmp_path):
    lines = ["ax,ay,az,gx,gy,gz\n", *rows(walk()[:, 1:]).splitlines(True)]
    lines[301] = "1,2,3,x\nBattery low\n"
    assert_same(read(tmp_path, "".join(lines), rate_hz=100)[1], np.delete(walk(), 300, axis=0))


def test_decimal_commas_between_bare_commas_are_refused(tmp_path):
    with pytest.raises(FootfallError, match="one name for each value"):
        read(tmp_path, plain(walk()).replace(".", ","))


def test_a_second_table_with_other_columns_is_refused(tmp_path):
    with pytest.raises(FootfallError, match=r"walk\.csv: line \d+ starts a table with other columns"):
        read(tmp_path, plain(walk()) + plain(walk(), "t,gx,gy,gz,ax,ay,az"))


def test_a_files_text_cannot_drive_the_terminal(tmp_path):
    path = tmp_path / "walk.csv"
    path.write_text(plain(walk()) + "1,2,3,\x1b]0;title\x07\n")
    recording = open_recording(path)
    recording.to_array()
    assert recording.warnings[0].isprintable()
