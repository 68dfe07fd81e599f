import type { BaseEnv } from '../context.js';
import { digest } from '../digest.js';
import { ifWritable } from '../errors.js';
import { removeFile } from './live-files.js';
import { KINDS, pathOf, type FileKind, type KindName } from './own-files.js';
import { readJsonIfWhole } from './read.js';
import { withUsualCopy } from './runtime-folder.js';
import { replaceFile, replaceRuntimeFile } from './write.js';

/** One of awsenv's own small JSON files. */
export interface Note<Content> {
  read(): Partial<Content> | undefined;
  write(content: Content): void;
  remove(): void;
}

export function noteOf<Content = Record<string, unknown>>(
  context: BaseEnv,
  kind: KindName,
  name?: string,
): Note<Content> {
  const { in: root, version }: FileKind = KINDS[kind];
  const file = () => pathOf(context, kind, name && digest(name));
  const replace = root === 'runtime' ? replaceRuntimeFile : replaceFile;
  return {
    read() {
      const copies = ifWritable(() => (root === 'runtime' ? withUsualCopy(context, file()) : [file()]));
      const stored = copies?.map((copy) => readJsonIfWhole(copy)).find(Boolean);
      return stored?.version === version ? (stored as Partial<Content>) : undefined;
    },
    write: (content) => replace(context, file(), JSON.stringify({ version, ...content })),
    remove: () => removeFile(file()),
  };
}
