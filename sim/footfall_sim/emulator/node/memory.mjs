// ROM, RAM and flash in one buffer, which outlives a reset, and the cache through which the core sees flash.

const RAM_ADDRESS = 0x20000000;
const RAM_BYTES = 264 * 1024;
const FLASH_ADDRESS = 0x10000000;
const FLASH_BYTES = 16 * 1024 * 1024;
const ROM_BYTES = 16 * 1024;
const RAM_OFFSET = ROM_BYTES;
const FLASH_OFFSET = RAM_OFFSET + RAM_BYTES;

const buffer = new ArrayBuffer(FLASH_OFFSET + FLASH_BYTES);
export const bytes = new Uint8Array(buffer);
export const halfwords = new Uint16Array(buffer);
export const words = new Int32Array(buffer);
export const rom = new Uint8Array(buffer, 0, ROM_BYTES);
export const ram = new Uint8Array(buffer, RAM_OFFSET, RAM_BYTES);
export const flash = new Uint8Array(buffer, FLASH_OFFSET, FLASH_BYTES).fill(0xff);
export const addresses = { ram: RAM_ADDRESS, flash: FLASH_ADDRESS };

// The XIP cache holds 16 kB, in two ways of 8-byte lines.
const CACHE_SETS = 1024;
const newerLines = new Int32Array(CACHE_SETS);
const olderLines = new Int32Array(CACHE_SETS);
export const misses = new Int32Array(1);

export function lendTo(mcu) {
  mcu.bootrom = new Uint32Array(buffer, 0, ROM_BYTES / 4);
  mcu.sram = ram;
  mcu.sramView = new DataView(buffer, RAM_OFFSET, RAM_BYTES);
  mcu.flash = flash;
  mcu.flash16 = new Uint16Array(buffer, FLASH_OFFSET);
  mcu.flashView = new DataView(buffer, FLASH_OFFSET);
}

export function flushCache() {
  newerLines.fill(0);
  olderLines.fill(0);
}

/** The offset in the buffer of an address in RAM, or -1. */
export function writable(address) {
  return address >= RAM_ADDRESS && address < RAM_ADDRESS + RAM_BYTES ? address - RAM_ADDRESS + RAM_OFFSET : -1;
}

/** The offset in the buffer of an address in RAM, cached flash or ROM, or -1. */
export function readable(address) {
  if (address >= RAM_ADDRESS) return address < RAM_ADDRESS + RAM_BYTES ? address - RAM_ADDRESS + RAM_OFFSET : -1;
  if (address >> 24 !== FLASH_ADDRESS >> 24) return address >= 0 && address < ROM_BYTES ? address : -1;
  const line = address >> 3;
  if (newerLines[line & (CACHE_SETS - 1)] !== line) bringForward(line);
  return address - FLASH_ADDRESS + FLASH_OFFSET;
}

function bringForward(line) {
  const set = line & (CACHE_SETS - 1);
  if (olderLines[set] !== line) misses[0]++;
  olderLines[set] = newerLines[set];
  newerLines[set] = line;
}
