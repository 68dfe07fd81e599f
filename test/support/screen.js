// bash in tmux, for tests of what stands on the screen once a program has redrawn it.

import { join } from 'node:path';
import { succeeded } from './sandbox.js';

export class Screen {
  static async open(box) {
    const screen = Object.assign(new Screen(), { box, socket: join(box.root, `tmux-${++Screen.#opened}`) });
    await screen.#tmux('new-session', '-d', '-x', '200', '-y', '60', 'exec env SHELL=/bin/bash bash');
    box.cleanUps.push(() => screen.#tmux('kill-server'));
    return screen;
  }

  static #opened = 0;

  async text() {
    return this.#tmux('capture-pane', '-p', '-J');
  }

  async type(line) {
    await this.#tmux('send-keys', '-l', `${line}\r`);
  }

  async #tmux(...words) {
    return succeeded(await this.box.exec(['tmux', '-u', '-S', this.socket, '-f', '/dev/null', ...words]));
  }
}
