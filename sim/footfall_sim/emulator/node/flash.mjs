// The flash chip. rp2040js has none to erase or program, so the boot ROM's calls for that are carried out here.
import * as memory from "./memory.mjs";

const BREAKPOINT = 0xbe00;
const FUNCTION_TABLE_POINTER = 0x14;
const SECTOR_BYTES = 4096;
const PAGE_BYTES = 256;

export class Flash {
  constructor(sectorEraseNs, pageProgramNs) {
    this.sectorEraseNs = sectorEraseNs;
    this.pageProgramNs = pageProgramNs;
    this.calls = new Map();
    const nothing = () => 0;
    const byCode = { RE: this.erase, RP: this.program, FC: this.flushCache, IF: nothing, EX: nothing, CX: nothing };
    const { halfwords, rom } = memory;
    for (let entry = halfwords[FUNCTION_TABLE_POINTER / 2]; halfwords[entry / 2]; entry += 4) {
      const call = byCode[String.fromCharCode(rom[entry], rom[entry + 1])];
      if (!call) continue;
      const address = halfwords[entry / 2 + 1] & ~1;
      halfwords[address / 2] = BREAKPOINT;
      this.calls.set(address, call.bind(this));
    }
  }

  // Each takes the ROM function's arguments, and returns the time for which it stalls the core.

  erase(offset, count) {
    memory.flash.fill(0xff, offset, offset + count);
    return (count / SECTOR_BYTES) * this.sectorEraseNs;
  }

  program(offset, source, count) {
    const { bytes, flash } = memory;
    const from = memory.readable(source);
    for (let index = 0; index < count; index++) flash[offset + index] &= bytes[from + index];
    return (count / PAGE_BYTES) * this.pageProgramNs;
  }

  flushCache() {
    memory.flushCache();
    return 0;
  }
}
