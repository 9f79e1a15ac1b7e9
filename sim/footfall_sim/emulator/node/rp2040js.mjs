// rp2040js is installed in the user's cache. Only `require` follows NODE_PATH there.
import { createRequire } from "node:module";

export const { GPIOPinState, I2CMode, RP2040, USBCDC } = createRequire(import.meta.url)("rp2040js");
