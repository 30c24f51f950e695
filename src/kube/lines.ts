import { LARGEST_REPLY_MIB, OversizedReply } from './wire.ts';

const NEWLINE = 0x0a;

/** Takes the chunks of a stream and gives each whole line, decoded once, however the chunks cut it. */
export function lineSplitter(onLine: (line: string) => void): (chunk: Buffer) => void {
  let partial: Buffer[] = [];
  let partialBytes = 0;
  return (chunk) => {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end !== -1; end = chunk.indexOf(NEWLINE, start)) {
      const tail = chunk.subarray(start, end);
      const line = partial.length > 0 ? Buffer.concat([...partial, tail]) : tail;
      partial = [];
      partialBytes = 0;
      start = end + 1;
      if (line.length > 0) onLine(line.toString());
    }
    if (start < chunk.length) partial.push(chunk.subarray(start));
    partialBytes += chunk.length - start;
    if (partialBytes > LARGEST_REPLY_MIB * 2 ** 20) throw new OversizedReply();
  };
}
