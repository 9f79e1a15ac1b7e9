// A quick interpreter for the common Thumb instructions on plain memory, working on rp2040js's registers and flags.
// It leaves peripherals, exceptions and rare instructions to rp2040js, and gives the same results and cycle counts.
// Each handler returns the cycles taken, or NOT_HANDLED having changed nothing.

const NOT_HANDLED = 0;
const SP = 13;
const LR = 14;
const PC = 15;

const isExceptionReturn = (address) => address >>> 28 === 0xf;

function countBits(byte) {
  const pairs = byte - ((byte >> 1) & 0x55);
  const nibbles = (pairs & 0x33) + ((pairs >> 2) & 0x33);
  return (nibbles + (nibbles >> 4)) & 0xf;
}

export class FastCore {
  constructor(core, memory) {
    this.core = core;
    this.memory = memory;
    this.r = new Int32Array(core.registers.buffer);
    this.blocked = false; // whether the last run stopped at an instruction for rp2040js
  }

  /** Execute for about `budget` cycles, and return the cycles taken, cache misses included. */
  run(budget) {
    const { memory, r } = this;
    let cycles = 0;
    this.blocked = false;
    while (cycles + memory.missCycles < budget) {
      const pc = r[PC] & ~1;
      const at = memory.readable(pc);
      r[PC] = pc + 2;
      const taken = at < 0 ? NOT_HANDLED : this.execute(memory.halfwords[at >> 1], pc);
      if (taken === NOT_HANDLED) {
        r[PC] = pc;
        this.blocked = true;
        break;
      }
      cycles += taken;
    }
    cycles += memory.missCycles;
    memory.missCycles = 0;
    return cycles;
  }

  // prettier-ignore
  execute(op, pc) {
    const { r } = this;
    const low = op & 7; // register fields, by their place in the instruction
    const middle = (op >> 3) & 7;
    const high = (op >> 8) & 7;
    const imm5 = (op >> 6) & 31;
    const imm8 = op & 0xff;
    switch (op >> 11) {
      case 0: r[low] = this.shiftLeft(r[middle], imm5); return 1;
      case 1: r[low] = this.shiftRight(r[middle], imm5 || 32); return 1;
      case 2: r[low] = this.shiftRightSigned(r[middle], imm5 || 32); return 1;
      case 3: { // ADDS and SUBS, with a register or three bits
        const operand = op & 0x400 ? imm5 & 7 : r[imm5 & 7];
        r[low] = op & 0x200 ? this.add(r[middle], ~operand, 1) : this.add(r[middle], operand, 0);
        return 1;
      }
      case 4: r[high] = this.test(imm8); return 1; // MOVS
      case 5: this.add(r[high], ~imm8, 1); return 1; // CMP
      case 6: r[high] = this.add(r[high], imm8, 0); return 1;
      case 7: r[high] = this.add(r[high], ~imm8, 1); return 1;
      case 8: return op & 0x400 ? this.highRegisters(op, pc) : this.dataProcessing(imm5 & 15, low, r[middle]);
      case 9: return this.loadWord(high, ((pc + 4) & ~3) + 4 * imm8);
      case 10: case 11: return this.indexedTransfer((op >> 9) & 7, low, (r[middle] + r[imm5 & 7]) | 0);
      case 12: return this.storeWord(low, (r[middle] + 4 * imm5) | 0);
      case 13: return this.loadWord(low, (r[middle] + 4 * imm5) | 0);
      case 14: return this.storeByte(low, (r[middle] + imm5) | 0);
      case 15: return this.loadByte(low, (r[middle] + imm5) | 0, 0);
      case 16: return this.storeHalfword(low, (r[middle] + 2 * imm5) | 0);
      case 17: return this.loadHalfword(low, (r[middle] + 2 * imm5) | 0, 0);
      case 18: return this.storeWord(high, (r[SP] + 4 * imm8) | 0);
      case 19: return this.loadWord(high, (r[SP] + 4 * imm8) | 0);
      case 20: r[high] = ((pc + 4) & ~3) + 4 * imm8; return 1; // ADR
      case 21: r[high] = r[SP] + 4 * imm8; return 1;
      case 22: case 23: return this.miscellaneous(op, low, r[middle]);
      case 24: return this.storeMultiple(high, imm8);
      case 25: return this.loadMultiple(high, imm8);
      case 26: case 27: return this.branchIf((op >> 8) & 15, pc + 4 + ((op << 24) >> 23));
      case 28: r[PC] = pc + 4 + ((op << 21) >> 20); return 2; // B
      case 30: return this.branchWithLink(op, pc);
      default: return NOT_HANDLED;
    }
  }

  /** Set N and Z. */
  test(result) {
    this.core.N = result < 0;
    this.core.Z = result === 0;
    return result;
  }

  /** Subtraction is the addition of the complement, with a carry. */
  add(a, b, carry) {
    const sum = (a + b + carry) | 0;
    this.core.C = ((a & b) | ((a | b) & ~sum)) < 0;
    this.core.V = ((a ^ sum) & (b ^ sum)) < 0;
    return this.test(sum);
  }

  shiftLeft(value, bits) {
    if (bits) this.core.C = bits <= 32 && value << (bits - 1) < 0;
    return this.test(bits < 32 ? value << bits : 0);
  }

  shiftRight(value, bits) {
    if (bits) this.core.C = bits <= 32 && ((value >> (bits - 1)) & 1) === 1;
    return this.test(bits < 32 ? (value >>> bits) | 0 : 0);
  }

  shiftRightSigned(value, bits) {
    if (bits) this.core.C = ((value >> (bits < 32 ? bits - 1 : 31)) & 1) === 1;
    return this.test(value >> (bits < 32 ? bits : 31));
  }

  // prettier-ignore
  dataProcessing(operation, target, b) {
    const { r } = this;
    const a = r[target];
    switch (operation) {
      case 0: r[target] = this.test(a & b); return 1;
      case 1: r[target] = this.test(a ^ b); return 1;
      case 2: r[target] = this.shiftLeft(a, b & 0xff); return 1;
      case 3: r[target] = this.shiftRight(a, b & 0xff); return 1;
      case 4: r[target] = this.shiftRightSigned(a, b & 0xff); return 1;
      case 5: r[target] = this.add(a, b, this.core.C ? 1 : 0); return 1; // ADCS
      case 6: r[target] = this.add(a, ~b, this.core.C ? 1 : 0); return 1; // SBCS
      case 8: this.test(a & b); return 1; // TST
      case 9: r[target] = this.add(0, ~b, 1); return 1; // NEGS
      case 10: this.add(a, ~b, 1); return 1; // CMP
      case 11: this.add(a, b, 0); return 1; // CMN
      case 12: r[target] = this.test(a | b); return 1;
      case 13: r[target] = this.test(Math.imul(a, b)); return 1;
      case 14: r[target] = this.test(a & ~b); return 1;
      case 15: r[target] = this.test(~b); return 1;
      default: return NOT_HANDLED;
    }
  }

  /** ADD, CMP, MOV, BX and BLX. */
  highRegisters(op, pc) {
    const { r } = this;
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
    if (operation === 1) this.add(r[target], ~value, 1);
    else r[target] = (operation === 0 ? r[target] + value : value) & (target === SP ? ~3 : ~0);
    return 1;
  }

  // prettier-ignore
  miscellaneous(op, target, value) {
    const { r } = this;
    switch ((op >> 8) & 15) {
      case 0: r[SP] += op & 0x80 ? -4 * (op & 0x7f) : 4 * (op & 0x7f); return 1;
      case 2: { // SXTH, SXTB, UXTH and UXTB
        const spare = op & 0x40 ? 24 : 16;
        r[target] = op & 0x80 ? (value << spare) >>> spare : (value << spare) >> spare;
        return 1;
      }
      case 4: case 5: return this.push(op & 0xff, (op >> 8) & 1);
      case 12: case 13: return this.pop(op & 0xff, (op >> 8) & 1);
      default: return NOT_HANDLED;
    }
  }

  branchIf(condition, target) {
    if (condition >= 14) return NOT_HANDLED;
    if (!this.core.checkCondition(condition)) return 1;
    this.r[PC] = target;
    return 2;
  }

  branchWithLink(op, pc) {
    const second = this.memory.halfwords[this.memory.readable(pc + 2) >> 1];
    if ((second & 0xd000) !== 0xd000) return NOT_HANDLED;
    const sign = (op << 21) >> 31;
    const upperBits = ((~((second >> 13) ^ sign) & 1) << 23) | ((~((second >> 11) ^ sign) & 1) << 22);
    this.r[LR] = pc + 5;
    this.r[PC] = pc + 4 + ((sign << 24) | upperBits | ((op & 0x3ff) << 12) | ((second & 0x7ff) << 1));
    return 3;
  }

  // prettier-ignore
  indexedTransfer(operation, register, address) {
    switch (operation) {
      case 0: return this.storeWord(register, address);
      case 1: return this.storeHalfword(register, address);
      case 2: return this.storeByte(register, address);
      case 3: return this.loadByte(register, address, 24);
      case 4: return this.loadWord(register, address);
      case 5: return this.loadHalfword(register, address, 0);
      case 6: return this.loadByte(register, address, 0);
      default: return this.loadHalfword(register, address, 16);
    }
  }

  loadWord(register, address) {
    const at = this.memory.readable(address);
    if (at & 3) return NOT_HANDLED; // unaligned, or -1
    this.r[register] = this.memory.words[at >> 2];
    return 2;
  }

  loadHalfword(register, address, signBits) {
    const at = this.memory.readable(address);
    if (at & 1) return NOT_HANDLED;
    this.r[register] = (this.memory.halfwords[at >> 1] << signBits) >> signBits;
    return 2;
  }

  loadByte(register, address, signBits) {
    const at = this.memory.readable(address);
    if (at < 0) return NOT_HANDLED;
    this.r[register] = (this.memory.bytes[at] << signBits) >> signBits;
    return 2;
  }

  storeWord(register, address) {
    const at = this.memory.writable(address);
    if (at & 3) return NOT_HANDLED;
    this.memory.words[at >> 2] = this.r[register];
    return 2;
  }

  storeHalfword(register, address) {
    const at = this.memory.writable(address);
    if (at & 1) return NOT_HANDLED;
    this.memory.halfwords[at >> 1] = this.r[register];
    return 2;
  }

  storeByte(register, address) {
    const at = this.memory.writable(address);
    if (at < 0) return NOT_HANDLED;
    this.memory.bytes[at] = this.r[register];
    return 2;
  }

  /** The index in `words` of `count` words of RAM, or -1. */
  wordsInRam(address, count) {
    const at = this.memory.writable(address);
    return at & 3 || this.memory.writable(address + 4 * count - 1) < 0 ? -1 : at >> 2;
  }

  copyOut(list, index) {
    for (let rest = list; rest; rest &= rest - 1) this.memory.words[index++] = this.r[31 - Math.clz32(rest & -rest)];
  }

  copyIn(list, index) {
    for (let rest = list; rest; rest &= rest - 1) this.r[31 - Math.clz32(rest & -rest)] = this.memory.words[index++];
  }

  push(list, withLink) {
    const count = countBits(list);
    const address = (this.r[SP] - 4 * (count + withLink)) | 0;
    const index = this.wordsInRam(address, count + withLink);
    if (index < 0) return NOT_HANDLED;
    this.copyOut(list | (withLink << LR), index);
    this.r[SP] = address;
    return 1 + count;
  }

  pop(list, withReturn) {
    const count = countBits(list);
    const index = this.wordsInRam(this.r[SP], count + withReturn);
    if (index < 0 || (withReturn && isExceptionReturn(this.memory.words[index + count]))) return NOT_HANDLED;
    this.copyIn(list | (withReturn << PC), index);
    this.r[PC] &= ~1;
    this.r[SP] += 4 * (count + withReturn);
    return 1 + count + 2 * withReturn;
  }

  storeMultiple(base, list) {
    const count = countBits(list);
    const index = this.wordsInRam(this.r[base], count);
    if (index < 0 || list & (1 << base)) return NOT_HANDLED;
    this.copyOut(list, index);
    this.r[base] += 4 * count;
    return 1 + count;
  }

  loadMultiple(base, list) {
    const count = countBits(list);
    const address = this.r[base];
    if (address & 3 || this.memory.readable(address) < 0) return NOT_HANDLED;
    if (this.memory.readable((address + 4 * count - 1) | 0) < 0) return NOT_HANDLED;
    this.r[base] += 4 * count;
    for (let rest = list, next = address; rest; rest &= rest - 1, next += 4) {
      this.loadWord(31 - Math.clz32(rest & -rest), next);
    }
    return 1 + count;
  }
}
