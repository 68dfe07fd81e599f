import { StringDecoder } from 'node:string_decoder';
import type { Observer, Outcome, Run, Stream } from '../launch/each.js';
import { Failure } from '../system/errors.js';
import { noteGarbage } from '../system/runtime.js';
import { report } from '../system/terminal/output.js';
import { writeAll } from '../system/terminal/streams.js';
import { printable } from '../system/terminal/wording.js';

const LINE_FEED = 0x0a;
const LONGEST_LINE_BYTES = 1024 * 1024;
const DESCRIPTORS = { stdout: 1, stderr: 2 };

export const nameOfRun = ({ label, region }: Run) => (region ? `${label} ${region}` : label);

/** What each running command has written and has not been printed yet. */
class Backlog {
  private readonly chunks = new Map<string, { parts: Buffer[]; size: number }>();

  /** Gives the size so far. */
  add(name: string, stream: Stream, chunk: Buffer): number {
    const held = this.chunks.get(`${stream} ${name}`) ?? { parts: [], size: 0 };
    this.chunks.set(`${stream} ${name}`, held);
    held.parts.push(chunk);
    return (held.size += chunk.length);
  }

  take(name: string, stream: Stream): Buffer[] {
    const parts = this.chunks.get(`${stream} ${name}`)?.parts ?? [];
    this.chunks.delete(`${stream} ${name}`);
    return parts;
  }
}

/** Whole lines as they come, each behind its label, on the stream that the command chose. */
export class LabelledLines implements Observer {
  private readonly backlog = new Backlog();

  output(run: Run, stream: Stream, chunk: Buffer): void {
    const name = nameOfRun(run);
    const wholeLines = chunk.lastIndexOf(LINE_FEED) + 1;
    const size = this.backlog.add(name, stream, chunk.subarray(0, wholeLines || undefined));
    if (wholeLines > 0 || size > LONGEST_LINE_BYTES) this.flush(name, stream);
    if (wholeLines > 0) this.backlog.add(name, stream, chunk.subarray(wholeLines));
  }

  ended({ failure, ...run }: Outcome): void {
    const name = nameOfRun(run);
    this.flush(name, 'stdout');
    this.flush(name, 'stderr');
    if (failure) report(new Failure(`${name}: ${failure.message}`, failure.hint));
  }

  // As latin1, which keeps every byte whatever the command's encoding.
  private flush(name: string, stream: Stream): void {
    const text = Buffer.concat(this.backlog.take(name, stream)).toString('latin1');
    if (!text) return;
    const prefix = Buffer.from(`${printable(name)}: `).toString('latin1');
    const lines = text.replace(/\n$/, '').split('\n');
    writeAll(DESCRIPTORS[stream], Buffer.from(lines.map((line) => `${prefix}${line}\n`).join(''), 'latin1'));
  }
}

/** One line of JSON for each run, when its command ends. */
export class JsonRecords implements Observer {
  private readonly backlog = new Backlog();

  output(run: Run, stream: Stream, chunk: Buffer): void {
    this.backlog.add(nameOfRun(run), stream, chunk);
  }

  /** The output goes out chunk by chunk, since each whole copy of it would cost as much memory again. */
  ended({ label, region, account, status, signal, failure }: Outcome): void {
    const write = (json: string) => writeAll(DESCRIPTORS.stdout, printable(json));
    const head = { label, ...(region && { region }), account, status, signal };
    write(JSON.stringify(head, (_, value: unknown) => value ?? null).slice(0, -1));
    for (const stream of ['stdout', 'stderr'] as const) {
      const decoder = new StringDecoder();
      write(`,"${stream}":"`);
      for (const chunk of this.backlog.take(nameOfRun({ label, region }), stream)) {
        write(JSON.stringify(decoder.write(chunk)).slice(1, -1));
        noteGarbage(chunk.length);
      }
      write(JSON.stringify(decoder.end()).slice(1));
    }
    writeAll(DESCRIPTORS.stdout, `,"error":${printable(JSON.stringify(failure?.message ?? null))}}\n`);
  }
}
