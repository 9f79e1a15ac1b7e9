// Carries out the Python side's commands, one at a time, until it closes the pipe.
import { Board } from "./board.mjs";
import { Flash } from "./flash.mjs";
import { ask, tell, toBytes, toText } from "./host.mjs";
import * as memory from "./memory.mjs";

let board;

const commands = {
  start(rom, regions, sectorEraseNs, pageProgramNs) {
    memory.rom.set(toBytes(rom));
    for (const [offset, data] of regions) memory.flash.set(toBytes(data), offset);
    board = new Board(new Flash(sectorEraseNs, pageProgramNs));
  },
  run(untilNs, serialInput) {
    board.serialInput = board.serialInput.concat([...toBytes(serialInput)]);
    board.runUntil(untilNs);
    return [board.nowNs, board.spentNs, board.minFreeHeapBytes, toText(Buffer.concat(board.serialOutput.splice(0)))];
  },
  power_cycle() {
    board.serialInput = [];
    board.boot(null);
  },
  read_flash: (offset, count) => toText(memory.flash.subarray(offset, offset + count)),
};

for (let result = null; ; ) {
  const [name, ...parameters] = ask("done", result);
  try {
    result = commands[name](...parameters) ?? null;
  } catch (error) {
    tell("failed", error.message);
    result = null;
  }
}
