"""A raw log's samples as a recording."""

import numpy as np

from footfall.output.records import Sensor
from footfall_host.errors import FootfallError
from footfall_sim.recording import Recording

_INDEX_BYTES = 4
_FRAME_BYTES = 12
_LONGEST_LOG_S = 8 * 3600  # raw samples fill the largest flash well before this


def to_recording(name: str, sample_records: list[bytes], sensor: Sensor | None, warnings: list[str]) -> Recording:
    if sensor is None or not np.isfinite(sensor).all() or not 10 <= sensor.rate_hz <= 10_000:
        raise FootfallError(f"{name} has lost the sensor's scale, so its samples cannot be used. Try pulling it again.")
    indices, counts = _unpack(sample_records, round(_LONGEST_LOG_S * sensor.rate_hz))
    if not len(indices):
        raise FootfallError(f"{name} holds no whole sample. Try pulling it again.")

    t_s = (indices - indices[0]) / sensor.rate_hz
    offset_mps2 = (sensor.offset_x_mps2, sensor.offset_y_mps2, sensor.offset_z_mps2)
    accel = (counts[:, :3] * sensor.accel_mps2_per_count - offset_mps2) * (sensor.gain_x, sensor.gain_y, sensor.gain_z)
    if sensor.accel_lag_s:
        accel = np.column_stack([np.interp(t_s + sensor.accel_lag_s, t_s, axis) for axis in accel.T])

    recording = Recording.from_array(np.column_stack([t_s, accel, counts[:, 3:] * sensor.gyro_radps_per_count]))
    recording.assumptions.append(f"A board's raw log, at the {sensor.rate_hz:.2f} Hz that the board measured.")
    recording.warnings.extend(warnings)
    return recording


def _unpack(sample_records: list[bytes], most_samples: int) -> tuple[np.ndarray, np.ndarray]:
    """Each sample's index and counts. Records whose index is out of order or impossible are left out."""
    indices, frames, expected = [np.empty(0, np.int64)], [], 0
    for payload in sample_records:
        first = int.from_bytes(payload[:_INDEX_BYTES], "little")
        count = (len(payload) - _INDEX_BYTES) // _FRAME_BYTES
        if count > 0 and expected <= first <= most_samples:
            expected = first + count
            indices.append(np.arange(first, expected))
            frames.append(payload[_INDEX_BYTES : _INDEX_BYTES + count * _FRAME_BYTES])
    return np.concatenate(indices), np.frombuffer(b"".join(frames), "<i2").reshape(-1, 6).astype(float)
