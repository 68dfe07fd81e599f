import { expect } from 'vitest';
import { atEveryStep, describeFaults } from '../support/faults.js';
import { IS_STANDALONE, PROD, test } from '../support/sandbox.js';

describeFaults((kind) => {
  test('a launch', ({ box }) =>
    atEveryStep(box, kind, 'prod --refresh -- echo ran', {
      async check({ status, stdout }) {
        if (kind === 'full') expect([status, stdout]).toEqual(status === 0 ? [0, 'ran\n'] : [125, '']);
        expect(await box.accountOf('prod')).toBe(PROD);
      },
    }));

  test('a refresh loses the new refresh token only when killed before it could write a byte', async ({ box, aws }) => {
    let lost = 0;
    await atEveryStep(box, kind, 'export prod', {
      stride: 1,
      prepare: () => box.signIn({ expiresAt: '2020-01-01T00:00:00Z' }),
      async check() {
        expect(JSON.parse(box.read(box.tokenFile())).accessToken).toMatch(/^access-/);
        const next = await box.awsenv('prod --no-cache true');
        if (next.status === 0) {
          return expect(aws.sso.refreshTokens.has(JSON.parse(box.read(box.tokenFile())).refreshToken)).toBe(true);
        }
        expect(next.stderr).toContain('awsenv login prod');
        lost++;
      },
    });
    // strace does not strike at that one write.
    expect(lost).toBe(kind === 'kill' && !IS_STANDALONE ? 1 : 0);
  });
});

test('Ctrl-C during a refresh waits until the new token is stored', async ({ box, aws }) => {
  box.signIn({ expiresAt: '2020-01-01T00:00:00Z' });
  const child = box.start(['awsenv', 'prod', 'echo', 'ran']);
  aws.delay = 300;
  aws.after.CreateToken = () => void child.kill('SIGINT');
  expect(await child.done).toMatchObject({ signal: 'SIGINT', stdout: '' });
  expect(aws.sso.refreshTokens.has(JSON.parse(box.read(box.tokenFile())).refreshToken)).toBe(true);
});

test('a lock whose holder is killed frees those who wait for it', async ({ box, aws }) => {
  const holder = box.start(['awsenv', 'prod', 'true']);
  const waiting = await new Promise((resolve) => {
    aws.before.GetRoleCredentials = () => {
      aws.before = {};
      resolve({ account: box.accountOf('prod') });
      setTimeout(() => holder.kill('SIGKILL'), 700);
      return new Promise(() => {});
    };
  });
  expect(await waiting.account).toBe(PROD);
});
