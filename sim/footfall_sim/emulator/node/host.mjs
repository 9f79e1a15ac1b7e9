// The link to the Python side: one JSON value a line. It blocks, so emulated time stands still while Python thinks.
import fs from "node:fs";

const chunk = Buffer.alloc(1 << 16);
let received = "";
let unsent = "";

/** Queue a message. It goes out with the next question, which saves a context switch. */
export function tell(...message) {
  unsent += JSON.stringify(message) + "\n";
}

export function ask(...message) {
  tell(...message);
  const bytes = Buffer.from(unsent);
  unsent = "";
  for (let sent = 0; sent < bytes.length; ) sent += fs.writeSync(1, bytes, sent);
  while (!received.endsWith("\n")) {
    const count = fs.readSync(0, chunk);
    if (!count) process.exit(0); // Python has gone
    received += chunk.toString("latin1", 0, count);
  }
  const answer = JSON.parse(received);
  received = "";
  return answer;
}

export const toText = (bytes) => Buffer.from(bytes).toString("base64");
export const toBytes = (text) => Buffer.from(text, "base64");
