// Shows the pins to the Python side, which decides what the outside world does to them.
import { ask, tell } from "./host.mjs";
import { GPIOPinState } from "./rp2040js.mjs";

const FUNCTION_SIO = 5;
const FLASH_CHIP_SELECT = 1; // which the BOOTSEL button pulls low

const levelAlone = (pin) => pin.value === GPIOPinState.High || (!pin.outputEnable && pin.pullupEnabled);

export function connectPins(board) {
  const { mcu } = board;
  for (const pin of mcu.gpio) {
    pin.addListener(() => {
      if (pin.functionSelect !== FUNCTION_SIO) return;
      tell("pin_driven", board.nowNs, pin.index, pin.outputEnable ? Number(pin.outputValue) : null);
    });
  }
  Object.defineProperty(mcu, "gpioValues", {
    get() {
      const outside = ask("pins_read");
      const level = (pin) => (pin.outputEnable ? levelAlone(pin) : (outside[pin.index] ?? levelAlone(pin)));
      return mcu.gpio.reduce((mask, pin) => mask | (Number(level(pin)) << pin.index), 0);
    },
  });
  Object.defineProperty(mcu.qspi[FLASH_CHIP_SELECT], "inputValue", { get: () => ask("pins_read").BOOTSEL ?? 1 });
}
