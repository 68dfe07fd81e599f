import { CreateAccessKeyCommand, DeleteAccessKeyCommand, IAMClient, ListAccessKeysCommand } from '@aws-sdk/client-iam';
import { callAws, incompleteReply, signWith, type Signer } from './client.js';
import type { Connection } from './connection.js';

const HINT =
  'The user needs iam:ListAccessKeys, iam:CreateAccessKey and iam:DeleteAccessKey on itself.\nIf a policy wants MFA, add to the profile:  mfa_serial = arn:aws:iam::ACCOUNT:mfa/NAME';

/** The access keys of the user who signs. */
export class AccessKeys {
  constructor(
    private readonly connection: Connection,
    /** Makes a call with the key, or with a session of its user. */
    private readonly signed: <T>(call: (signer: Signer) => Promise<T>) => Promise<T>,
  ) {}

  async list(): Promise<{ id: string; createdAt: number }[]> {
    const reply = await this.call('list the access keys', (iam) => iam.send(new ListAccessKeysCommand({})));
    return (reply.AccessKeyMetadata ?? []).map((key) => ({
      id: key.AccessKeyId ?? '',
      createdAt: key.CreateDate?.getTime() ?? 0,
    }));
  }

  async create(): Promise<Signer> {
    const action = 'create an access key';
    // One attempt: a second after a lost reply would make a second key.
    const { AccessKey } = await this.call(action, (iam) => iam.send(new CreateAccessKeyCommand({})), 1);
    if (!AccessKey?.AccessKeyId || !AccessKey.SecretAccessKey) throw incompleteReply(action);
    return { accessKeyId: AccessKey.AccessKeyId, secretAccessKey: AccessKey.SecretAccessKey };
  }

  async delete(id: string): Promise<void> {
    await this.call(`delete the key ${id}`, (iam) => iam.send(new DeleteAccessKeyCommand({ AccessKeyId: id })));
  }

  private call<T>(action: string, send: (iam: IAMClient) => Promise<T>, attempts?: number): Promise<T> {
    const call = { connection: this.connection, service: 'iam', action, hint: HINT, attempts } as const;
    return this.signed((signer) =>
      callAws(call, (options) => send(new IAMClient({ ...options, ...signWith(signer) }))),
    );
  }
}
