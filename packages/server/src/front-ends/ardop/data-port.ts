const LENGTH_BYTES = 2;
const ARQ_TAG = Buffer.from('ARQ');
/** Pat crashes on a frame that is larger than its read buffer. */
const MAX_FRAME_PAYLOAD_BYTES = 1024;

/** Cuts the host's stream into its length-prefixed writes. It holds one write at most, which is under 64 KiB. */
export class WriteDecoder {
  private unfinished: Buffer = Buffer.alloc(0);

  push(bytes: Buffer): Buffer[] {
    const writes: Buffer[] = [];
    let rest = Buffer.concat([this.unfinished, bytes]);
    while (rest.length >= LENGTH_BYTES && rest.length >= LENGTH_BYTES + rest.readUInt16BE()) {
      const end = LENGTH_BYTES + rest.readUInt16BE();
      writes.push(rest.subarray(LENGTH_BYTES, end));
      rest = rest.subarray(end);
    }
    this.unfinished = rest;
    return writes;
  }
}

export function arqFrames(bytes: Uint8Array): Buffer {
  const parts: Uint8Array[] = [];
  for (let start = 0; start < bytes.length; start += MAX_FRAME_PAYLOAD_BYTES) {
    const payload = bytes.subarray(start, start + MAX_FRAME_PAYLOAD_BYTES);
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt16BE(ARQ_TAG.length + payload.length);
    parts.push(length, ARQ_TAG, payload);
  }
  return Buffer.concat(parts);
}
