import numpy as np
import pytest

from footfall.sensors.bus import open_bus
from footfall.sensors.probe import find_sensor
from footfall.sensors.rate import RateMeter
from footfall_sim.chips import make_chip
from footfall_sim.recording import Recording
from footfall_sim.standins import machine


def probe(chip):
    machine.power_up(chip)
    return find_sensor(open_bus(0, 4, 5))


def wobble(accel_mps2, gyro_radps):
    times = np.arange(0, 2, 0.005)
    wave = np.sin(2 * np.pi * 3 * times)
    still = 0 * times
    columns = [times, accel_mps2 * wave, still, still + 9.8, gyro_radps * wave, still, still]
    return Recording.from_array(np.column_stack(columns))


def read_counts(sensor, polls=10):
    counts = []
    for _ in range(polls):
        machine.hardware.clock.advance(0.1)
        counts += sensor.frames[: 6 * sensor.read()]
    return np.reshape(counts, (-1, 6))


@pytest.mark.parametrize(
    ("chip_name", "name"),
    [
        ("mpu6050", "MPU-6050"),
        ("mpu6500", "MPU-6500"),
        ("mpu9250", "MPU-9250"),
        ("icm20689", "ICM-20689"),
        ("lsm6dsox", "LSM6DSO"),
        ("lsm6dso32", "LSM6DSO32"),
        ("ism330dhcx", "ISM330DHCX"),
        ("icm42688", "ICM-42688-P"),
    ],
)
@pytest.mark.parametrize("address_pin", [0, 1])
def test_probing_names_the_chip_at_either_address(chip_name, name, address_pin):
    chip = make_chip(chip_name)
    chip.address += address_pin
    sensor = probe(chip)
    sensor.start()
    assert (sensor.name, sensor.address) == (name, chip.address)


def test_probing_finds_nothing_on_an_empty_bus_or_behind_an_unknown_identity():
    assert probe(None) is None
    clock_chip = make_chip("mpu6050")
    clock_chip.registers[0x75] = 0x00
    assert probe(clock_chip) is None


@pytest.mark.parametrize(("chip_name", "name"), [("lsm6dso32", "LSM6DSO32"), ("lsm6dso", "LSM6DSO")])
def test_a_dso32_is_told_apart_even_if_the_foot_is_moving_at_start_up(chip_name, name):
    chip = make_chip(chip_name, wobble(8, 0))
    sensor = probe(chip)
    chip.motion_began_s = 0.0
    sensor.start()
    assert sensor.name == name


def test_a_recording_that_begins_in_mid_air_is_not_taken_for_a_half_scale_chip():
    chip = make_chip("mpu6050")
    chip.motion = chip.motion.still((0.0, 0.0, 4.9))
    sensor = probe(chip)
    sensor.start()
    assert read_counts(sensor)[-1, 2] == pytest.approx(1024, abs=2)


@pytest.mark.parametrize("workaround", [True, False])
def test_the_icm_erratum_is_turned_off(workaround):
    chip = make_chip("icm42688", wobble(0, 6))
    sensor = probe(chip)
    sensor.start()
    if not workaround:
        chip.registers[0x4D] = 0x91
    gyro_radps = read_counts(sensor)[:, 3] * sensor.scale.gyro_radps_per_count
    worst_radps = np.abs(gyro_radps - 6 * np.sin(2 * np.pi * 3 * np.arange(len(gyro_radps)) / 200)).max()
    assert (worst_radps < 0.02) == workaround


@pytest.mark.parametrize("chip_name", ["mpu6050", "mpu6500"])
def test_the_stated_accelerometer_lag_is_the_chips(chip_name):
    sensor = probe(make_chip(chip_name, wobble(10, 1)))
    sensor.start()
    counts = read_counts(sensor)[:200]
    phases = np.angle(np.fft.rfft(counts[:, [3, 0]], axis=0)[3])
    assert (phases[0] - phases[1]) / (2 * np.pi * 3) == pytest.approx(sensor.scale.accel_lag_s, abs=0.0001)


def test_the_measured_rate_follows_a_warming_chip():
    meter, sampled, counted = RateMeter(200.0), 0.0, 0
    for poll in range(12_000):
        sampled += 20.0 if poll < 6000 else 20.2
        meter.add(int(sampled) - counted, 100)
        counted = int(sampled)
    assert meter.rate_hz == pytest.approx(202, abs=0.02)


def test_a_chip_holds_its_reading_across_a_gap_in_the_recording_and_after_its_end():
    times = np.r_[0:100, 160:260] / 200
    chip = make_chip("mpu6050", Recording.from_array(np.column_stack([times, *[0 * times] * 2, *[9 + times] * 4])))
    sensor = probe(chip)
    sensor.start()
    felt_s = read_counts(sensor, polls=16)[:300, 3] * sensor.scale.gyro_radps_per_count - 9
    expected_s = np.r_[0:100, [99] * 60, 160:260, [259] * 40] / 200
    np.testing.assert_allclose(felt_s, expected_s, atol=0.006)
    assert chip.motion.had_gap
    assert chip.has_played(machine.hardware.clock.now_s)
