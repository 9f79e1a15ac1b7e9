// Measures MicroPython's heap from outside, so that the firmware is not disturbed: it marks what the collector would.
import { addresses, ram } from "./memory.mjs";

const RAM_ADDRESS = addresses.ram;
const RAM_BYTES = ram.length;
const BLOCK_BYTES = 16;
const BLOCKS_PER_TABLE_BYTE = 4;
const [FREE, HEAD, TAIL, MARKED_HEAD] = [0, 1, 2, 3];
const SMALLEST_TABLE_BYTES = 256;
const words = new Int32Array(ram.buffer, ram.byteOffset, RAM_BYTES / 4);

export class Heap {
  constructor() {
    this.layout = null;
  }

  /** What gc.mem_free() would give after a collection now, or null before MicroPython has made its heap. */
  freeBytes(registers) {
    this.layout ??= this.findLayout();
    if (!this.layout) return null;
    const { table, start, end } = this.layout;
    const blocks = (end - start) / BLOCK_BYTES;
    const kind = (block) => (block < blocks ? (ram[table + (block >> 2)] >> (2 * (block & 3))) & 3 : FREE);
    const reached = new Uint8Array(blocks);
    const unscanned = [];
    const reach = (pointer) => {
      const block = (pointer - RAM_ADDRESS - start) / BLOCK_BYTES;
      if (reached[block] !== 0 || (kind(block) !== HEAD && kind(block) !== MARKED_HEAD)) return;
      reached[block] = 1;
      unscanned.push(block);
    };
    const scan = (from, to) => {
      for (let index = from >> 2; index < to >> 2; index++) {
        const word = words[index];
        if (word >= RAM_ADDRESS + start && word < RAM_ADDRESS + end && word % BLOCK_BYTES === 0) reach(word);
      }
    };
    // Static data lies below the heap, and the stack above it.
    registers.forEach(reach);
    scan(0, table);
    scan(registers[13] - RAM_ADDRESS, RAM_BYTES);
    let liveBlocks = 0;
    while (unscanned.length) {
      const first = unscanned.pop();
      let next = first + 1;
      while (kind(next) === TAIL) next++;
      liveBlocks += next - first;
      scan(start + first * BLOCK_BYTES, start + next * BLOCK_BYTES);
    }
    return (blocks - liveBlocks) * BLOCK_BYTES;
  }

  /** The collector's state holds its table's address and length, and a word or two later the pool's bounds. */
  findLayout() {
    const inRam = (address) => address >= RAM_ADDRESS && address <= RAM_ADDRESS + RAM_BYTES;
    for (let index = 0; index < words.length - 6; index++) {
      const [table, tableBytes] = [words[index], words[index + 1]];
      if (!inRam(table) || tableBytes < SMALLEST_TABLE_BYTES) continue;
      for (let pool = index + 2; pool <= index + 4; pool++) {
        const [start, end] = [words[pool], words[pool + 1]];
        if (start > table && inRam(end) && end - start === tableBytes * BLOCKS_PER_TABLE_BYTE * BLOCK_BYTES) {
          return { table: table - RAM_ADDRESS, start: start - RAM_ADDRESS, end: end - RAM_ADDRESS };
        }
      }
    }
    return null;
  }
}
