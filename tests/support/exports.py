"""A synthetic walk, written as other loggers write theirs.

tests/fixtures/exports/ holds `write_export(name, folder, short_walk())` for every name, and the samples as twin.csv.
"""

import datetime
import functools
import zipfile

import numpy as np

from footfall_host.reading import ReadOptions, open_recording
from footfall_sim.walker import Person, Sensor, simulate, stand, straight

G = 9.80665
HEADER = "t_s,ax_mps2,ay_mps2,az_mps2,gx_radps,gy_radps,gz_radps"
START = datetime.datetime(2026, 10, 2, 7, 48, 45, 830000)
EPOCH_MS = 1790927325830


@functools.cache
def _walk(standing_s, length_m, rate_hz):
    route = [stand(standing_s), straight(length_m), stand(standing_s / 2)]
    return simulate(route, Person(), Sensor.random(3, rate_hz=rate_hz), seed=3).recording.to_array()


def walk(rate_hz=100.0):
    return _walk(2.0, 9.0, rate_hz).copy()


def short_walk():
    return _walk(0.6, 2.0, 100.0).copy()


def rows(*columns, delimiter=",", end=""):
    """Lines from columns, each a constant text, a list of texts, or an array of one or more columns of numbers."""
    count = max(len(column) for column in columns if not isinstance(column, str))
    cells = []
    for column in columns:
        if isinstance(column, np.ndarray):
            spell = "{:d}" if column.dtype.kind == "i" else "{:.7g}"
            cells += [[spell.format(value) for value in part] for part in column.reshape(count, -1).T]
        else:
            cells.append([column] * count if isinstance(column, str) else column)
    return "".join(delimiter.join(row) + end + "\n" for row in zip(*cells, strict=True))


def plain(samples, header=HEADER):
    return header + "\n" + rows(samples)


def read(folder, content, name="walk.csv", **options):
    """Returns the recording, read to its end, and its samples."""
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    recording = open_recording(path, ReadOptions(**options))
    return recording, recording.to_array()


def assert_same(found, expected, tolerance=1e-4):
    assert found.shape == expected.shape
    np.testing.assert_allclose(found, expected, atol=tolerance, rtol=1e-5)


def ticks(samples, per_s, first=0):
    return np.round(samples[:, 0] * per_s).astype(np.int64) + first


def dates(samples, layout, start=START):
    return [(start + datetime.timedelta(seconds=round(t, 6))).strftime(layout)[:-3] for t in samples[:, 0]]


def _ngimu(s):
    header = (
        "Time (s),Gyroscope X (deg/s),Gyroscope Y (deg/s),Gyroscope Z (deg/s),Accelerometer X (g),Accelerometer Y (g),"
        "Accelerometer Z (g),Magnetometer X (uT),Magnetometer Y (uT),Magnetometer Z (uT),Barometer (hPa)\n"
    )
    return header + rows(s[:, 0], np.degrees(s[:, 4:]), s[:, 1:4] / G, "20,1,-40,1013")


def _ximu3(s):
    header = (
        "Timestamp (us),Gyroscope X (deg/s),Gyroscope Y (deg/s),Gyroscope Z (deg/s),"
        "Accelerometer X (g),Accelerometer Y (g),Accelerometer Z (g)\n"
    )
    return header + rows(ticks(s, 1e6, 81234567), np.degrees(s[:, 4:]), s[:, 1:4] / G)


MT_HEADER = "PacketCounter\tSampleTimeFine\tAcc_X\tAcc_Y\tAcc_Z\tGyr_X\tGyr_Y\tGyr_Z\n"


def _mt_manager(s):
    top = "// Start Time: Unknown\n// Update Rate: 100.0Hz\n// Filter Profile: human (46.1)\n"
    return top + MT_HEADER + rows(ticks(s, 100, 65400) % 65536, "", s[:, 1:], delimiter="\t")


def _mt_manager_2022(s):
    top = "// General information:\n//  MT Manager version: 2022.0.0\n// Coordinate system: ENU\n"
    return top + MT_HEADER + rows(ticks(s, 100, 7), ticks(s, 1e4, 912345), s[:, 1:], delimiter="\t")


DOT_TOP = (
    "sep=,\nDeviceTag:,1\nFirmwareVersion:,3.0.0\nSyncStatus:,Synced\nOutputRate:,100Hz\n"
    "StartTime: ,2025-07-11_20:06:00_086 WEST\n© Movella Technologies B. V. 2005-2025\n\nPacketCounter,SampleTimeFine,"
)


def _dot(s):
    clock = ticks(s, 1e6, 2**32 - 1_234_567) % 2**32
    body = rows(ticks(s, 100), clock, s[:, 1:4], np.degrees(s[:, 4:]), delimiter=", ", end=", ")
    return DOT_TOP + "Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z,\n" + body


def _dot_increments(s):
    angle = np.linalg.norm(s[:, 4:], axis=1, keepdims=True) / 100
    vector = s[:, 4:] / 100 / angle * np.sin(angle / 2)
    body = rows(ticks(s, 100), ticks(s, 1e6, 5000), np.cos(angle / 2), vector, s[:, 1:4] / 100)
    return DOT_TOP + "dq_W,dq_X,dq_Y,dq_Z,dv[1],dv[2],dv[3]\n" + body


def _in_turn(*bodies):
    return "".join(line for lines in zip(*(body.splitlines(True) for body in bodies), strict=True) for line in lines)


def _dot_server(s):
    left = rows(ticks(s, 1e6, EPOCH_MS * 1000), "d4:22:cd:00:01:0a", s[:, 1:4], np.degrees(s[:, 4:]))
    right = rows(ticks(s, 1e6, EPOCH_MS * 1000), "d4:22:cd:00:02:0b", "0.1,0.2,9.8,0.1,0.2,0.3")
    return "Timestamp,Address,Acc_x,Acc_y,Acc_z,Gyr_x,Gyr_y,Gyr_z\n" + _in_turn(right, left)


def _phyphox(s, names=("Acceleration {}", "Gyroscope {}", "Linear Acceleration {}")):
    def table(name, unit, values):
        header = ",".join(['"Time (s)"', *(f'"{name.format(axis)} ({unit})"' for axis in "xyz")])
        return header + "\n" + "".join(",".join(f"{value:.6E}" for value in row) + "\n" for row in values)

    return {
        "Accelerometer.csv": table(names[0], "m/s^2", s[:, :4]),
        "Gyroscope.csv": table(names[1], "rad/s", s[:, [0, 4, 5, 6]]),
        "Linear Acceleration.csv": table(names[2], "m/s^2", s[:, :4] - [0, *s[0, 1:4]]),
        "meta/device.csv": '"property","value"\n"version","1.1.16"\n',
        "meta/time.csv": '"event","experiment time","system time"\n"START",0.0E0,1.790927325830E9\n',
    }


def _phyphox_commas(s):
    return {name: text.replace(",", ";").replace(".", ",") for name, text in _phyphox(s, ["{}"] * 3).items()}


def _sensor_logger(s, platform, standardised):
    def table(values):
        return "time,seconds_elapsed,z,y,x\n" + rows(ticks(s, 1e9, EPOCH_MS * 10**6), s[:, 0] - 0.02, values[:, ::-1])

    sign = -1 if platform == "ios" and not standardised else 1
    gravity = np.tile(s[0, 1:4], (len(s), 1))
    files = {
        "Accelerometer.csv": table(sign * (s[:, 1:4] - gravity)),
        "Gyroscope.csv": table(s[:, 4:]),
        "Annotation.csv": "",
        "Metadata.csv": f"version,device name,platform,standardisation\n3,A phone,{platform},{standardised}\n".lower(),
    }
    if platform == "ios":
        return files | {"Gravity.csv": table(sign * gravity), "Magnetometer.csv": table(gravity * 4)}
    return files | {"TotalAcceleration.csv": table(s[:, 1:4])}


def _witmotion(s):
    header = "time\tDeviceName\tChipTime()\tAccX(g)\tAccY(g)\tAccZ(g)\tAsX(°/s)\tAsY(°/s)\tAsZ(°/s)\t"
    stamps = dates(s, "%Y-%m-%dT%H:%M:%S.%f")
    body = rows(stamps, "WT901BLE68(f7:3e)", "null", s[:, 1:4] / G, np.degrees(s[:, 4:]), "1\t2\t3", delimiter="\t")
    return header + "AngleX(°)\tAngleY(°)\tAngleZ(°)\n" + body


def _metawear(s):
    def table(unit, values):
        header = f"epoch (ms),time (01:00),elapsed (s),x-axis ({unit}),y-axis ({unit}),z-axis ({unit})\n"
        return header + rows(ticks(s, 1e3, EPOCH_MS), dates(s, "%Y-%m-%dT%H.%M.%S.%f"), s[:, 0], values)

    name = "MetaWear_2026-10-02T07.48.45.830_C4D1_{}_100.000Hz_1.5.0.csv"
    return {
        name.format("Accelerometer"): table("g", s[:, 1:4] / G),
        name.format("Gyroscope"): table("deg/s", np.degrees(s[:, 4:])),
    }


def _shimmer(s):
    names = ["Timestamp_Unix", *(f"{part}_{axis}" for part in ("Accel_LN", "Accel_WR", "Gyro") for axis in "XYZ")]
    header = '"sep=,"\n' + "".join(f"Shimmer_8665_{name}_CAL," for name in names) + "\n"
    stamps = [f"{stamp:.16E}".replace("+", "") for stamp in s[:, 0] * 1000 + EPOCH_MS]
    body = rows(stamps, np.clip(s[:, 1:4], -G, G), s[:, 1:4], np.degrees(s[:, 4:]), end=",")
    return header + "ms," + "m/(s^2)," * 6 + "deg/s," * 3 + "\n" + body


def _openlog(s, gyro_factor=1):
    times = [time[:-1] for time in dates(s, "%H:%M:%S.%f")]
    values = s[:, 1:4] / G * 1000, np.degrees(s[:, 4:]) * gyro_factor
    body = rows("01/02/2026", times, ticks(s, 1e6, 4_000_000), *values, "31.2,99.8", end=",")
    return "rtcDate,rtcTime,micros,aX,aY,aZ,gX,gY,gZ,imu_degC,output_Hz,\n" + body


def counts(s, accel_range_g=16, gyro_range_dps=2000):
    scaled = np.column_stack([s[:, 1:4] / G / accel_range_g, np.degrees(s[:, 4:]) / gyro_range_dps])
    return np.clip(np.round(scaled * 32768), -32768, 32767).astype(np.int64)


def _serial_monitor(s):
    arrivals = s.copy()
    arrivals[:, 0] = np.arange(len(s)) // 4 * 0.04
    lines = rows("a/g:", counts(s), delimiter="\t").splitlines(True)
    stamped = [f"{time} -> {line}" for time, line in zip(dates(arrivals, "%H:%M:%S.%f"), lines, strict=True)]
    banner = "⸮⸮x⸮\n07:48:44.120 -> Initializing I2C devices...\n07:48:44.160 -> MPU6050 connection successful\n"
    return banner + "".join(stamped)


# The file's name: its writer, and what the user must give.
EXPORTS = {
    "ngimu.csv": (_ngimu, {}),
    "x-imu3.csv": (_ximu3, {}),
    "mt-manager.txt": (_mt_manager, {}),
    "mt-manager-2022.txt": (_mt_manager_2022, {}),
    "dot.csv": (_dot, {}),
    "dot-increments.csv": (_dot_increments, {}),
    "dot-server.csv": (_dot_server, {"sensor": "01:0a"}),
    "phyphox.zip": (_phyphox, {}),
    "phyphox-commas.zip": (_phyphox_commas, {}),
    "sensor-logger-android.zip": (lambda s: _sensor_logger(s, "android", False), {}),
    "sensor-logger-ios.zip": (lambda s: _sensor_logger(s, "ios", False), {}),
    "sensor-logger-standardised.zip": (lambda s: _sensor_logger(s, "ios", True), {}),
    "witmotion.txt": (_witmotion, {}),
    "metawear": (_metawear, {}),
    "shimmer.csv": (_shimmer, {}),
    "openlog.txt": (_openlog, {}),
    "openlog-millidegrees.txt": (lambda s: _openlog(s, 1000), {}),
    "serial-monitor.txt": (_serial_monitor, {"gyro_range_dps": 2000}),
}


def write_files(path, content):
    """One file from a text; a zip or a folder from a dict of them."""
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")
    elif path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in content.items():
                archive.writestr(name, text)
    else:
        for name, text in content.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_text(text, encoding="utf-8")
    return path


def write_export(name, folder, samples):
    return write_files(folder / name, EXPORTS[name][0](samples))
