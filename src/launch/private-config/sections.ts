/** A file's sections, encoded once. A copy with a few of them replaced then costs little, however many there are. */
export class EncodedSections {
  private readonly bytes: Buffer;
  private readonly spans = new Map<string, { start: number; end: number }>();

  /** Each map here has the whole text of a section under its header. */
  constructor(sections: Map<string, string>) {
    let start = 0;
    for (const [header, text] of sections) {
      const end = start + Buffer.byteLength(text);
      this.spans.set(header, { start, end });
      start = end + 1;
    }
    this.bytes = Buffer.from([...sections.values()].join('\n'));
  }

  /** Gives the file in pieces, which share their memory with every other copy. A new section goes to the end. */
  with(sections: Map<string, string>): Buffer[] {
    const { length } = this.bytes;
    const edits = [...sections].map(([header, text]) => {
      const span = this.spans.get(header);
      return span ? { ...span, text } : { start: length, end: length, text: `\n${text}` };
    });
    const pieces = [];
    let from = 0;
    for (const { start, end, text } of edits.sort((a, b) => a.start - b.start)) {
      pieces.push(this.bytes.subarray(from, start), Buffer.from(text));
      from = end;
    }
    return [...pieces, this.bytes.subarray(from)];
  }
}
