// The manual as it is printed.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT } from './scratch.js';

export const PAGES = ['README.md', ...readdirSync(join(PROJECT, 'docs')).map((name) => `docs/${name}`)];

export const textOf = (page) => readFileSync(join(PROJECT, page), 'utf8');

export const sectionIn = (page, title) =>
  textOf(page)
    .split(/^## /m)
    .find((section) => section.startsWith(`${title}\n`));

export const blocksIn = (section) => [...section.matchAll(/^```\w+\n(.*?)^```/gms)].map(([, code]) => code);

/** The cells of a section's one table, without its header. */
export const rowsOf = (section) =>
  section
    .match(/^\|.*/gm)
    .slice(2)
    .map((row) =>
      row
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );

export const sectionOf = (recipe) => sectionIn('docs/recipes.md', recipe);
export const blocksOf = (recipe) => blocksIn(sectionOf(recipe));
