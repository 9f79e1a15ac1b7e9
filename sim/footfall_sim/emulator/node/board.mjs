// An RP2040 with its flash, USB serial port, pins and I2C buses. Every nanosecond is put down to one of four uses.
import { runFast, shareRegisters } from "./fast_core.mjs";
import { Heap } from "./heap.mjs";
import { tell } from "./host.mjs";
import { connectI2c } from "./i2c.mjs";
import * as memory from "./memory.mjs";
import { connectPins } from "./pins.mjs";
import { RP2040, USBCDC } from "./rp2040js.mjs";

const WATCHDOG = 0x40058;
const LONGEST_BURST_CYCLES = 100_000;
const PIO_STEPS_AT_A_TIME = 8;
const COMPUTE_BETWEEN_HEAP_SAMPLES_NS = 10_000_000;
const silent = { debug() {}, info() {}, warn() {}, error() {} };

export class Board {
  constructor(flash) {
    this.flash = flash;
    this.spentNs = { compute: 0, bus: 0, flash: 0, asleep: 0 };
    this.minFreeHeapBytes = null;
    this.heapSampleDueNs = 0;
    this.serialInput = [];
    this.serialOutput = [];
    this.mcu = null;
    this.boot(null);
  }

  get nowNs() {
    return this.bootedAtNs + this.mcu.clock.nanos + this.stallNs;
  }

  get cycleNs() {
    return 1e9 / this.mcu.clkSys;
  }

  /** Start from reset. The watchdog keeps its scratch registers and its reason, unless the power was cut. */
  boot(oldWatchdog) {
    this.bootedAtNs = this.mcu ? this.nowNs : 0;
    this.stallNs = 0;
    const mcu = (this.mcu = new RP2040());
    mcu.logger = silent;
    mcu.onBreak = () => this.onBreakpoint();
    memory.lendTo(mcu);
    memory.ram.fill(0);
    memory.flushCache();
    mcu.core.reset();
    mcu.core.PC = memory.addresses.flash;
    shareRegisters(mcu.core);
    this.heap = new Heap();

    this.resetting = false;
    const watchdog = mcu.peripherals[WATCHDOG];
    watchdog.onWatchdogTrigger = () => {
      watchdog.alarm.enable = false; // or it fires again at once, for ever
      this.resetting = true;
    };
    watchdog.reason = oldWatchdog?.reason ?? 0;
    watchdog.scratchData.set(oldWatchdog?.scratchData ?? []);

    this.serialOpen = false;
    this.serial = new USBCDC(mcu.usbCtrl);
    this.serial.onDeviceConnected = () => (this.serialOpen = true);
    this.serial.onSerialData = (bytes) => this.serialOutput.push(bytes);
    for (const pio of mcu.pio) pio.run = () => {}; // it would run on Node's timers; see stepPio
    connectPins(this);
    connectI2c(this, 0);
    connectI2c(this, 1);
  }

  /** Hold the core up once its current instruction is done. */
  stall(use, nanoseconds) {
    this.spentNs[use] += nanoseconds;
    this.stallNs += nanoseconds;
  }

  runUntil(untilNs) {
    while (this.nowNs < untilNs) {
      const { clock, core } = this.mcu;
      this.feedSerial();
      const quietNs = Math.min(untilNs - this.nowNs, clock.nextAlarm ? clock.nanosToNextAlarm : Infinity);
      if (core.waiting && core.interruptsUpdated && core.checkForInterrupts()) core.waiting = false;
      if (core.waiting) this.sleep(Math.ceil(quietNs));
      else this.execute(quietNs);
      if (this.resetting) {
        tell("was_reset", this.nowNs);
        this.boot(this.mcu.peripherals[WATCHDOG]);
      }
    }
  }

  execute(quietNs) {
    const { core } = this.mcu;
    const { cycleNs } = this;
    const budget = Math.min(Math.ceil(quietNs / cycleNs) + 1, LONGEST_BURST_CYCLES) | 0;
    const cycles = core.interruptsUpdated ? 0 : runFast(core, budget);
    this.spendComputing(cycles * cycleNs);
    if (cycles < budget) this.spendComputing(core.executeInstruction() * cycleNs);
    if (!this.mcu.pio[0].stopped || !this.mcu.pio[1].stopped) this.stepPio();
    if (this.spentNs.compute >= this.heapSampleDueNs) this.sampleHeap();
  }

  /** Not timed, but enough for a Pico W to find that its radio does not answer. */
  stepPio() {
    for (const pio of this.mcu.pio) {
      if (pio.stopped || pio.machines.every((machine) => !machine.enabled || machine.waiting)) continue;
      for (let step = 0; step < PIO_STEPS_AT_A_TIME; step++) pio.step();
    }
  }

  sleep(nanoseconds) {
    this.spentNs.asleep += nanoseconds;
    this.mcu.clock.tick(nanoseconds);
  }

  spendComputing(nanoseconds) {
    this.spentNs.compute += nanoseconds;
    const total = nanoseconds + this.stallNs;
    this.stallNs = 0;
    this.mcu.clock.tick(total);
  }

  onBreakpoint() {
    const { core } = this.mcu;
    const address = core.PC - 2;
    const call = this.flash.calls.get(address);
    if (!call) throw new Error(`the firmware crashed at 0x${address.toString(16)}`);
    this.stall("flash", call(...core.registers.subarray(0, 3)));
    core.PC = core.LR & ~1;
  }

  feedSerial() {
    const { serial, serialInput } = this;
    while (serialInput.length && this.serialOpen && !serial.txFIFO.full) serial.sendSerialByte(serialInput.shift());
  }

  sampleHeap() {
    this.heapSampleDueNs = this.spentNs.compute + COMPUTE_BETWEEN_HEAP_SAMPLES_NS;
    const free = this.heap.freeBytes(this.mcu.core.registers);
    if (free !== null) this.minFreeHeapBytes = Math.min(free, this.minFreeHeapBytes ?? free);
  }
}
