"""Where events go: the flash log, the serial and BLE links, and the LED."""
