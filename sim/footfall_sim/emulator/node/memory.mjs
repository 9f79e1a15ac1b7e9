// ROM, RAM and flash in one buffer, which outlives a reset, and the cache through which the core sees flash.

export const RAM_ADDRESS = 0x20000000;
export const RAM_BYTES = 264 * 1024;
export const FLASH_ADDRESS = 0x10000000;
const FLASH_BYTES = 16 * 1024 * 1024;
const ROM_BYTES = 16 * 1024;
const RAM_OFFSET = ROM_BYTES;
const FLASH_OFFSET = RAM_OFFSET + RAM_BYTES;

// The XIP cache holds 16 kB, in two ways of 8-byte lines. A miss is 28 quad-SPI clocks at half the core's speed.
const CACHE_SETS = 1024;
const MISS_CYCLES = 56;

export class Memory {
  constructor() {
    const buffer = new ArrayBuffer(FLASH_OFFSET + FLASH_BYTES);
    this.bytes = new Uint8Array(buffer);
    this.halfwords = new Uint16Array(buffer);
    this.words = new Int32Array(buffer);
    this.rom = new Uint8Array(buffer, 0, ROM_BYTES);
    this.ram = new Uint8Array(buffer, RAM_OFFSET, RAM_BYTES);
    this.flash = new Uint8Array(buffer, FLASH_OFFSET, FLASH_BYTES).fill(0xff);
    this.newerLines = new Int32Array(CACHE_SETS);
    this.olderLines = new Int32Array(CACHE_SETS);
    this.missCycles = 0; // owed to the clock
  }

  lendTo(mcu) {
    const { buffer } = this.bytes;
    mcu.bootrom = new Uint32Array(buffer, 0, ROM_BYTES / 4);
    mcu.sram = this.ram;
    mcu.sramView = new DataView(buffer, RAM_OFFSET, RAM_BYTES);
    mcu.flash = this.flash;
    mcu.flash16 = new Uint16Array(buffer, FLASH_OFFSET);
    mcu.flashView = new DataView(buffer, FLASH_OFFSET);
  }

  flushCache() {
    this.newerLines.fill(0);
    this.olderLines.fill(0);
  }

  /** The offset in the buffer of an address in RAM, or -1. */
  writable(address) {
    return (address - RAM_ADDRESS) >>> 0 < RAM_BYTES ? address - RAM_ADDRESS + RAM_OFFSET : -1;
  }

  /** The offset in the buffer of an address in RAM, cached flash or ROM, or -1. */
  readable(address) {
    if (address >>> 24 !== FLASH_ADDRESS >>> 24) return address >>> 0 < ROM_BYTES ? address : this.writable(address);
    const line = address >> 3;
    if (this.newerLines[line & (CACHE_SETS - 1)] !== line) this.bringForward(line);
    return address - FLASH_ADDRESS + FLASH_OFFSET;
  }

  bringForward(line) {
    const set = line & (CACHE_SETS - 1);
    if (this.olderLines[set] !== line) this.missCycles += MISS_CYCLES;
    this.olderLines[set] = this.newerLines[set];
    this.newerLines[set] = line;
  }
}
