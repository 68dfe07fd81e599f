// Preloaded into awsenv with --require. FAULT is `kill N` or `full N`, and strikes at the Nth change to a file:
// a SIGKILL just before it, or a disk that has no new room from there on.

const fs = require('node:fs');

const [kind, at] = process.env.FAULT.split(' ');
delete process.env.NODE_OPTIONS;

const { writeSync, fstatSync } = fs;
const TAKES_ROOM = {
  openSync: (_, flags) => /[wa]/.test(flags),
  writeSync: (descriptor, data) => fstatSync(descriptor).isFile() && fstatSync(descriptor).size < data.length,
  mkdirSync: () => true,
};
const CHANGES = { ...TAKES_ROOM, writeSync: (descriptor) => fstatSync(descriptor).isFile() };
for (const name of ['renameSync', 'unlinkSync', 'ftruncateSync']) CHANGES[name] = () => true;

let count = 0;
for (const [name, isChange] of Object.entries(CHANGES)) {
  const original = fs[name];
  fs[name] = (...words) => {
    // A disk that fills at a step which takes no room is the same as one that fills at the next which does.
    const isStep = kind === 'kill' ? isChange : TAKES_ROOM[name];
    if (isStep?.(...words) && ++count >= Number(at)) {
      if (count === Number(at)) writeSync(2, 'fault struck\n');
      if (kind === 'kill') process.kill(process.pid, 'SIGKILL');
      throw Object.assign(new Error(`ENOSPC: no space left on device, ${name}`), { code: 'ENOSPC' });
    }
    return original(...words);
  };
}
