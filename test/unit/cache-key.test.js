import { expect } from 'vitest';
import { cacheKey } from '../../src/credentials/cache/cache.ts';
import { planFor } from '../../src/credentials/plan/plan.ts';
import { Catalogue } from '../../src/profiles/catalogue.ts';
import { keyLines, PROD, SESSION, ssoLines, test } from '../support/sandbox.js';

test.for(['dev', 'prod'])(
  'each endpoint that makes credentials changes the key of %s',
  async (label, { empty: box }) => {
    box.withDevAndProd();
    const keyWith = async (variables) => {
      const context = { ...box.context, userEnv: { ...box.env, ...variables } };
      return cacheKey(await planFor(new Catalogue(context), label));
    };
    const moved = (service) => keyWith({ [`AWS_ENDPOINT_URL_${service}`]: 'http://127.0.0.1:1' });
    const keys = [await keyWith({}), ...(await Promise.all(['STS', 'SSO', 'SIGNIN'].map(moved)))];
    expect(new Set(keys).size).toBe(4);
    expect(await moved('IAM')).toBe(keys[0]);
  },
);

// With another key, an upgrade would cost each user the cached sessions, and so an MFA code.
test.for([
  ['dev', '0', '72080dc3c18b3e9d80226c4a81dea02b'],
  ['prod', '0', '61634742b7e7a14ebe91aabcbf050369'],
  ['prod', '1', 'a10bacd933ece400efc3adbda6042a13'],
])(
  '%s with AWSENV_ENCRYPT=%s keeps the key that version 0.2.0 gave it',
  async ([label, AWSENV_ENCRYPT, key], { empty: box }) => {
    const keys = keyLines({ id: 'AKIAEXAMPLEEXAMPLE00', secret: 'secret' });
    const AWS_CONFIG_FILE = box.write('config', `${SESSION}[profile prod]\n${ssoLines(PROD)}[profile dev]\n${keys}`);
    const userEnv = { AWS_CONFIG_FILE, AWSENV_ENCRYPT, XDG_RUNTIME_DIR: box.env.XDG_RUNTIME_DIR };
    const context = { ...box.context, home: '/nonexistent', userEnv };
    expect(cacheKey(await planFor(new Catalogue(context).sealed(), label))).toBe(key);
  },
);
