import { CreateAccessKeyCommand, DeleteAccessKeyCommand, IAMClient, ListAccessKeysCommand } from '@aws-sdk/client-iam';
import { callAws, incompleteReply, copyCredentials, type Signer } from './client.js';
import type { Connection } from './connection.js';
import { isRefusal, type Refusal } from './refusal.js';

/** The access keys of the user who signs. */
export class AccessKeys {
  constructor(
    private readonly connection: Connection,
    /** Makes a call with the key, or with a session of its user. */
    private readonly signed: <T>(call: (signer: Signer) => Promise<T>) => Promise<T>,
  ) {}

  async list(): Promise<{ id: string; createdAt: number }[]> {
    const action = 'list the access keys';
    const { AccessKeyMetadata: keys } = await this.call(action, (iam) => iam.send(new ListAccessKeysCommand({})));
    if (!keys) throw incompleteReply(action);
    return keys.map((key) => ({ id: key.AccessKeyId ?? '', createdAt: key.CreateDate?.getTime() ?? 0 }));
  }

  async create(): Promise<Signer> {
    const action = 'create an access key';
    // One attempt: a second after a lost reply would make a second key.
    const { AccessKey } = await this.call(action, (iam) => iam.send(new CreateAccessKeyCommand({})), 1);
    if (!AccessKey?.AccessKeyId || !AccessKey.SecretAccessKey) throw incompleteReply(action);
    return { accessKeyId: AccessKey.AccessKeyId, secretAccessKey: AccessKey.SecretAccessKey };
  }

  /** Succeeds only when IAM itself says that the key is gone. A retry after a lost reply finds no such key. */
  async delete(id: string): Promise<void> {
    try {
      await this.call(`delete the key ${id}`, (iam) => iam.send(new DeleteAccessKeyCommand({ AccessKeyId: id })));
    } catch (error) {
      if (!isRefusal(error, 'NoSuchEntity', 'NoSuchEntityException')) throw error;
    }
  }

  private call<T>(action: string, send: (iam: IAMClient) => Promise<T>, attempts?: number): Promise<T> {
    const call = { connection: this.connection, service: 'iam', action, hint: hintFor, attempts } as const;
    return this.signed((signer) =>
      callAws(call, (options) => send(new IAMClient({ ...options, credentials: copyCredentials(signer) }))),
    );
  }
}

function hintFor({ kind }: Refusal): string {
  if (kind.startsWith('LimitExceeded')) return 'The user has got a second key just now. Run the command again.';
  if (!kind.startsWith('AccessDenied')) return "Check the user's keys in the IAM console.";
  return [
    'The user needs iam:ListAccessKeys, iam:CreateAccessKey and iam:DeleteAccessKey on itself.',
    'If a policy wants MFA, add to the profile:  mfa_serial = arn:aws:iam::ACCOUNT:mfa/NAME',
  ].join('\n');
}
