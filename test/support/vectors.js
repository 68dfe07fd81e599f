// The public vectors of smithy-rs (Apache-2.0, Amazon.com, Inc.), read from beside the checkout.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT } from './scratch.js';

const FOLDER = join(PROJECT, '../shared/vectors');

export const HAS_VECTORS = existsSync(FOLDER);
export const readVectors = (name) => JSON.parse(readFileSync(join(FOLDER, name), 'utf8'));
