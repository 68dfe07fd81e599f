// Runs once before the tests. A `box` starts with the code cache that is made here, which spares each test a tenth of
// a second. An `empty` sandbox starts with none.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { BUILDS, Scratch } from './scratch.js';
import { StandIn } from './stand-in/index.js';

const COMMANDS = ['prod true', 'dev true', 'dev --refresh true', 'export prod', 'login', 'sync', 'use prod', 'doctor'];

export default async function warmUp({ provide }) {
  const aws = await StandIn.start();
  const scratch = new Scratch(aws, BUILDS.package).withDevAndProd();
  for (const words of COMMANDS) {
    await once(spawn('awsenv', words.split(' '), { env: scratch.env, stdio: 'ignore', detached: true }), 'close');
  }
  aws.stop();
  provide('codeCache', join(scratch.runtime, 'code'));
  return () => scratch.remove();
}
