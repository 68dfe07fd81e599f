import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** How another program starts this awsenv without PATH. */
export function ownCommand(): [node: string, script: string] {
  return [process.execPath, realpathSync(process.argv[1] ?? '')];
}

export function inPackage(...parts: string[]): string {
  return join(dirname(ownCommand()[1]), '..', ...parts);
}
