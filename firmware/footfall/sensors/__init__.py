"""Samples from an IMU: one FIFO driver a chip family, and the stream that keeps them coming through faults."""
