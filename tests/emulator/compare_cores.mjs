// Runs every 16-bit opcode on the quick interpreter and on rp2040js, from the same states, and prints where they differ.
import { pathToFileURL } from "node:url";

const load = (name) => import(pathToFileURL(`${process.argv[2]}/${name}.mjs`));
const [{ runFast, shareRegisters }, memory, { RP2040 }] = await Promise.all(["fast_core", "memory", "rp2040js"].map(load));

const RAM = memory.addresses.ram;
const WATCHED_BYTES = 2048;
const CODE = RAM + 0x4000;
const mcu = new RP2040();
const { core } = mcu;
memory.lendTo(mcu);
shareRegisters(core);

let seed = 1;
const random = () => (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) ^ (seed >>> 15);
const edges = [0, 1, -1, 31, 32, 33, 255, 256, 0x7fffffff, 0x80000000];
const kinds = [random, () => edges[(random() >>> 0) % edges.length], () => RAM + (random() & 0x1fc), () => random() & 0xfc];
const contents = Uint8Array.from({ length: WATCHED_BYTES }, random);

function outcome(registers, flags, step) {
  memory.ram.set(contents);
  core.registers.set(registers);
  core.APSR = flags;
  const cycles = step();
  return { cycles, state: [cycles, core.APSR, ...core.registers].join(), ram: Buffer.from(memory.ram.slice(0, WATCHED_BYTES)) };
}

let compared = 0;
const differing = new Set();
for (let opcode = 0; opcode < 0x10000; opcode++) {
  if (opcode === 0x47f0) continue; // BLX LR, where rp2040js overwrites the target before it reads it
  const isArithmetic = opcode >> 10 === 0b010000;
  for (let trial = 0; trial < (isArithmetic ? 40 : 2); trial++) {
    const registers = Array.from({ length: 16 }, () => kinds[random() & 3]());
    registers[13] = RAM + 0x100 + (random() & 0xfc);
    registers[15] = CODE + (random() & 2);
    mcu.writeUint16(registers[15], opcode);
    mcu.writeUint16(registers[15] + 2, random() | 0xd000);
    const flags = random();
    const quick = outcome(registers, flags, () => runFast(core, 1) - 56 * memory.misses[0]);
    const declined = quick.cycles === 0;
    const expected = outcome(registers, flags, () => (declined ? 0 : core.executeInstruction()));
    if (quick.state !== expected.state || !quick.ram.equals(expected.ram)) differing.add(opcode.toString(16));
    if (!declined) compared++;
  }
}
console.log(JSON.stringify({ compared, differing: [...differing].slice(0, 20) }));
