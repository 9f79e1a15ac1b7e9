// A quick interpreter for the common Thumb instructions on plain memory, working on rp2040js's registers and flags.
// It leaves peripherals, exceptions and rare instructions to rp2040js, and gives the same results and cycle counts.
// Each handler returns the cycles taken, or NOT_HANDLED having changed nothing.
import * as memory from "./memory.mjs";

// State is in this module's constants, which V8 compiles into the code, unlike the fields of an object.
const { bytes, halfwords, words, misses, readable, writable } = memory;
const r = new Int32Array(16);
const flags = new Int32Array(4);
const SIGNED = 0; // negative for N
const NONZERO = 1; // zero for Z
const C = 2;
const V = 3;

const NOT_HANDLED = 0;
const SP = 13;
const LR = 14;
const PC = 15;
// A miss in the flash cache is 28 quad-SPI clocks, at half the core's speed.
const MISS_CYCLES = 56;

const isExceptionReturn = (address) => address >>> 28 === 0xf;

function countBits(byte) {
  const pairs = byte - ((byte >> 1) & 0x55);
  const nibbles = (pairs & 0x33) + ((pairs >> 2) & 0x33);
  return (nibbles + (nibbles >> 4)) & 0xf;
}

/** Make rp2040js's core keep its registers where this interpreter does. */
export function shareRegisters(core) {
  r.set(core.registers);
  core.registers = new Uint32Array(r.buffer);
}

/** Execute for `budget` cycles, or until an instruction needs rp2040js. Returns the cycles, with cache misses. */
export function runFast(core, budget) {
  flags[SIGNED] = core.N ? -1 : 0;
  flags[NONZERO] = core.Z ? 0 : 1;
  flags[C] = core.C ? 1 : 0;
  flags[V] = core.V ? 1 : 0;
  misses[0] = 0;
  let cycles = 0;
  while (cycles + misses[0] * MISS_CYCLES < budget) {
    const pc = r[PC] & ~1;
    const at = readable(pc);
    r[PC] = pc + 2;
    const taken = at < 0 ? NOT_HANDLED : execute(halfwords[at >> 1], pc);
    if (taken === NOT_HANDLED) {
      r[PC] = pc;
      break;
    }
    cycles += taken;
  }
  core.N = flags[SIGNED] < 0;
  core.Z = flags[NONZERO] === 0;
  core.C = flags[C] === 1;
  core.V = flags[V] === 1;
  return cycles + misses[0] * MISS_CYCLES;
}

// prettier-ignore
function execute(op, pc) {
  const low = op & 7; // register fields, by their place in the instruction
  const middle = (op >> 3) & 7;
  const high = (op >> 8) & 7;
  const imm5 = (op >> 6) & 31;
  const imm8 = op & 0xff;
  switch (op >> 11) {
    case 0: r[low] = shiftLeft(r[middle], imm5); return 1;
    case 1: r[low] = shiftRight(r[middle], imm5 || 32); return 1;
    case 2: r[low] = shiftRightSigned(r[middle], imm5 || 32); return 1;
    case 3: { // ADDS and SUBS, with a register or three bits
      const operand = op & 0x400 ? imm5 & 7 : r[imm5 & 7];
      r[low] = op & 0x200 ? add(r[middle], ~operand, 1) : add(r[middle], operand, 0);
      return 1;
    }
    case 4: r[high] = test(imm8); return 1; // MOVS
    case 5: add(r[high], ~imm8, 1); return 1; // CMP
    case 6: r[high] = add(r[high], imm8, 0); return 1;
    case 7: r[high] = add(r[high], ~imm8, 1); return 1;
    case 8: return op & 0x400 ? highRegisters(op, pc) : dataProcessing(imm5 & 15, low, r[middle]);
    case 9: return loadWord(high, ((pc + 4) & ~3) + 4 * imm8);
    case 10: case 11: return indexedTransfer((op >> 9) & 7, low, (r[middle] + r[imm5 & 7]) | 0);
    case 12: return storeWord(low, (r[middle] + 4 * imm5) | 0);
    case 13: return loadWord(low, (r[middle] + 4 * imm5) | 0);
    case 14: return storeByte(low, (r[middle] + imm5) | 0);
    case 15: return loadByte(low, (r[middle] + imm5) | 0, 0);
    case 16: return storeHalfword(low, (r[middle] + 2 * imm5) | 0);
    case 17: return loadHalfword(low, (r[middle] + 2 * imm5) | 0, 0);
    case 18: return storeWord(high, (r[SP] + 4 * imm8) | 0);
    case 19: return loadWord(high, (r[SP] + 4 * imm8) | 0);
    case 20: r[high] = ((pc + 4) & ~3) + 4 * imm8; return 1; // ADR
    case 21: r[high] = r[SP] + 4 * imm8; return 1;
    case 22: case 23: return miscellaneous(op, low, r[middle]);
    case 24: return storeMultiple(high, imm8);
    case 25: return loadMultiple(high, imm8);
    case 26: case 27: return branchIf((op >> 8) & 15, pc + 4 + ((op << 24) >> 23));
    case 28: r[PC] = pc + 4 + ((op << 21) >> 20); return 2; // B
    case 30: return branchWithLink(op, pc);
    default: return NOT_HANDLED;
  }
}

/** Set N and Z. */
function test(result) {
  flags[SIGNED] = flags[NONZERO] = result;
  return result;
}

/** Subtraction is the addition of the complement, with a carry. */
function add(a, b, carry) {
  const sum = (a + b + carry) | 0;
  flags[C] = ((a & b) | ((a | b) & ~sum)) >>> 31;
  flags[V] = ((a ^ sum) & (b ^ sum)) >>> 31;
  return test(sum);
}

function shiftLeft(value, bits) {
  if (bits) flags[C] = bits <= 32 ? (value >> (32 - bits)) & 1 : 0;
  return test(bits < 32 ? value << bits : 0);
}

function shiftRight(value, bits) {
  if (bits) flags[C] = bits <= 32 ? (value >> (bits - 1)) & 1 : 0;
  return test(bits < 32 ? (value >>> bits) | 0 : 0);
}

function shiftRightSigned(value, bits) {
  if (bits) flags[C] = (value >> (bits < 32 ? bits - 1 : 31)) & 1;
  return test(value >> (bits < 32 ? bits : 31));
}

// prettier-ignore
function dataProcessing(operation, target, b) {
  const a = r[target];
  switch (operation) {
    case 0: r[target] = test(a & b); return 1;
    case 1: r[target] = test(a ^ b); return 1;
    case 2: r[target] = shiftLeft(a, b & 0xff); return 1;
    case 3: r[target] = shiftRight(a, b & 0xff); return 1;
    case 4: r[target] = shiftRightSigned(a, b & 0xff); return 1;
    case 5: r[target] = add(a, b, flags[C]); return 1; // ADCS
    case 6: r[target] = add(a, ~b, flags[C]); return 1; // SBCS
    case 8: test(a & b); return 1; // TST
    case 9: r[target] = add(0, ~b, 1); return 1; // NEGS
    case 10: add(a, ~b, 1); return 1; // CMP
    case 11: add(a, b, 0); return 1; // CMN
    case 12: r[target] = test(a | b); return 1;
    case 13: r[target] = test(Math.imul(a, b)); return 1;
    case 14: r[target] = test(a & ~b); return 1;
    case 15: r[target] = test(~b); return 1;
    default: return NOT_HANDLED;
  }
}

/** ADD, CMP, MOV, BX and BLX. */
function highRegisters(op, pc) {
  const operation = (op >> 8) & 3;
  const target = ((op >> 4) & 8) | (op & 7);
  const source = (op >> 3) & 15;
  if (source === PC) return NOT_HANDLED;
  const value = r[source];
  if (operation === 3) {
    if (op & 7 || isExceptionReturn(value)) return NOT_HANDLED;
    if (op & 0x80) r[LR] = pc + 3;
    r[PC] = value & ~1;
    return 2;
  }
  if (target === PC) {
    if (operation === 1) return NOT_HANDLED;
    r[PC] = (operation === 0 ? pc + 4 + value : value) & ~1;
    return 2;
  }
  if (operation === 1) add(r[target], ~value, 1);
  else r[target] = (operation === 0 ? r[target] + value : value) & (target === SP ? ~3 : ~0);
  return 1;
}

// prettier-ignore
function miscellaneous(op, target, value) {
  switch ((op >> 8) & 15) {
    case 0: r[SP] += op & 0x80 ? -4 * (op & 0x7f) : 4 * (op & 0x7f); return 1;
    case 2: { // SXTH, SXTB, UXTH and UXTB
      const spare = op & 0x40 ? 24 : 16;
      r[target] = op & 0x80 ? (value << spare) >>> spare : (value << spare) >> spare;
      return 1;
    }
    case 4: case 5: return push(op & 0xff, (op >> 8) & 1);
    case 12: case 13: return pop(op & 0xff, (op >> 8) & 1);
    default: return NOT_HANDLED;
  }
}

// prettier-ignore
function holds(condition) {
  const wanted = (condition & 1) === 0; // each odd condition is the opposite of the one before
  switch (condition >> 1) {
    case 0: return (flags[NONZERO] === 0) === wanted; // EQ
    case 1: return (flags[C] === 1) === wanted; // CS
    case 2: return (flags[SIGNED] < 0) === wanted; // MI
    case 3: return (flags[V] === 1) === wanted; // VS
    case 4: return (flags[C] === 1 && flags[NONZERO] !== 0) === wanted; // HI
    case 5: return (flags[SIGNED] >>> 31 === flags[V]) === wanted; // GE
    default: return (flags[SIGNED] >>> 31 === flags[V] && flags[NONZERO] !== 0) === wanted; // GT
  }
}

function branchIf(condition, target) {
  if (condition >= 14) return NOT_HANDLED;
  if (!holds(condition)) return 1;
  r[PC] = target;
  return 2;
}

function branchWithLink(op, pc) {
  const second = halfwords[readable(pc + 2) >> 1];
  if ((second & 0xd000) !== 0xd000) return NOT_HANDLED;
  const sign = (op << 21) >> 31;
  const upperBits = ((~((second >> 13) ^ sign) & 1) << 23) | ((~((second >> 11) ^ sign) & 1) << 22);
  r[LR] = pc + 5;
  r[PC] = pc + 4 + ((sign << 24) | upperBits | ((op & 0x3ff) << 12) | ((second & 0x7ff) << 1));
  return 3;
}

// prettier-ignore
function indexedTransfer(operation, register, address) {
  switch (operation) {
    case 0: return storeWord(register, address);
    case 1: return storeHalfword(register, address);
    case 2: return storeByte(register, address);
    case 3: return loadByte(register, address, 24);
    case 4: return loadWord(register, address);
    case 5: return loadHalfword(register, address, 0);
    case 6: return loadByte(register, address, 0);
    default: return loadHalfword(register, address, 16);
  }
}

function loadWord(register, address) {
  const at = readable(address);
  if (at & 3) return NOT_HANDLED; // unaligned, or -1
  r[register] = words[at >> 2];
  return 2;
}

function loadHalfword(register, address, signBits) {
  const at = readable(address);
  if (at & 1) return NOT_HANDLED;
  r[register] = (halfwords[at >> 1] << signBits) >> signBits;
  return 2;
}

function loadByte(register, address, signBits) {
  const at = readable(address);
  if (at < 0) return NOT_HANDLED;
  r[register] = (bytes[at] << signBits) >> signBits;
  return 2;
}

function storeWord(register, address) {
  const at = writable(address);
  if (at & 3) return NOT_HANDLED;
  words[at >> 2] = r[register];
  return 2;
}

function storeHalfword(register, address) {
  const at = writable(address);
  if (at & 1) return NOT_HANDLED;
  halfwords[at >> 1] = r[register];
  return 2;
}

function storeByte(register, address) {
  const at = writable(address);
  if (at < 0) return NOT_HANDLED;
  bytes[at] = r[register];
  return 2;
}

/** The index in `words` of `count` words of RAM, or -1. */
function wordsInRam(address, count) {
  const at = writable(address);
  return at & 3 || writable(address + 4 * count - 1) < 0 ? -1 : at >> 2;
}

function copyOut(list, index) {
  for (let rest = list; rest; rest &= rest - 1) words[index++] = r[31 - Math.clz32(rest & -rest)];
}

function copyIn(list, index) {
  for (let rest = list; rest; rest &= rest - 1) r[31 - Math.clz32(rest & -rest)] = words[index++];
}

function push(list, withLink) {
  const count = countBits(list);
  const address = (r[SP] - 4 * (count + withLink)) | 0;
  const index = wordsInRam(address, count + withLink);
  if (index < 0) return NOT_HANDLED;
  copyOut(list | (withLink << LR), index);
  r[SP] = address;
  return 1 + count;
}

function pop(list, withReturn) {
  const count = countBits(list);
  const index = wordsInRam(r[SP], count + withReturn);
  if (index < 0 || (withReturn && isExceptionReturn(words[index + count]))) return NOT_HANDLED;
  copyIn(list | (withReturn << PC), index);
  r[PC] &= ~1;
  r[SP] += 4 * (count + withReturn);
  return 1 + count + 2 * withReturn;
}

function storeMultiple(base, list) {
  const count = countBits(list);
  const index = wordsInRam(r[base], count);
  if (index < 0 || list & (1 << base)) return NOT_HANDLED;
  copyOut(list, index);
  r[base] += 4 * count;
  return 1 + count;
}

function loadMultiple(base, list) {
  const count = countBits(list);
  const address = r[base];
  if (address & 3 || readable(address) < 0) return NOT_HANDLED;
  if (readable((address + 4 * count - 1) | 0) < 0) return NOT_HANDLED;
  r[base] += 4 * count;
  for (let rest = list, next = address; rest; rest &= rest - 1, next += 4) {
    loadWord(31 - Math.clz32(rest & -rest), next);
  }
  return 1 + count;
}
