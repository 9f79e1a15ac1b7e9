// Joins an I2C controller to the simulated bus on the Python side, and charges for the time on the wire.
import { ask, tell, toBytes, toText } from "./host.mjs";
import { I2CMode } from "./rp2040js.mjs";

const BITS_PER_BYTE = 9;
const FUNCTION_I2C = 3;
const IC_ENABLE = 0x6c;
const TX_EMPTY = 1 << 4;
const HUNG_POLL_NS = 100_000;

export function connectI2c(board, index) {
  const { mcu } = board;
  const i2c = mcu.i2c[index];
  let written = null;
  let offered = null;
  let delivered = 0;
  let hung = false;

  // The SDK spins until a byte is done. Charging the time at once gives the same clock with no spinning.
  const spendByte = () => board.stall("bus", BITS_PER_BYTE * (i2c.sclLowPeriod + i2c.sclHighPeriod) * board.cycleNs);
  const ownsPin = (pin) => pin.functionSelect === FUNCTION_I2C && ((pin.index >> 1) & 1) === index;

  function endTransfer() {
    if (written) tell("i2c_write", board.nowNs, toText(written));
    if (offered) tell("i2c_read", delivered, hung);
    written = offered = null;
  }

  i2c.onConnect = (address, mode) => {
    endTransfer();
    spendByte();
    const reading = mode === I2CMode.Read;
    const pins = mcu.gpio.filter(ownsPin).map((pin) => pin.index);
    const [outcome, data] = ask("i2c_select", board.nowNs, board.spentNs.asleep, pins, address, reading);
    if (outcome === "acknowledged" && reading) [offered, delivered] = [toBytes(data), 0];
    if (outcome === "acknowledged" && !reading) written = [];
    hung = outcome === "hung";
    if (!hung) i2c.completeConnect(outcome === "acknowledged");
    if (outcome === "refused") i2c.setInterrupts(TX_EMPTY); // an abort empties the queue, and the SDK waits for that
  };

  i2c.onWriteByte = (byte) => {
    spendByte();
    written?.push(byte);
    i2c.completeWrite(true);
  };

  i2c.onReadByte = () => {
    spendByte();
    hung = !offered || delivered === offered.length;
    if (hung) endTransfer();
    else i2c.completeRead(offered[delivered++]);
  };

  i2c.onStop = () => {
    endTransfer();
    i2c.completeStop();
  };

  // A hung transfer runs into the SDK's time-out, and ends when the SDK disables the controller for the next.
  const read = i2c.readUint32.bind(i2c);
  const write = i2c.writeUint32.bind(i2c);
  i2c.readUint32 = (offset) => {
    if (hung) board.stall("bus", HUNG_POLL_NS);
    return read(offset);
  };
  i2c.writeUint32 = (offset, value) => {
    write(offset, value);
    if (hung && offset === IC_ENABLE && !value) {
      hung = false;
      i2c.arbitrationLost();
      i2c.abortSource = i2c.intRaw = 0;
      i2c.pendingRestart = false;
    }
  };
}
