import type { Credentials, Plan, Request } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import type { Variables } from '../system/context.js';

export interface LaunchOptions {
  request: Request;
  yes: boolean;
  refresh: boolean;
  only: boolean;
  /** The labels of `--also`. */
  also: string[];
  exec: boolean;
}

/** A label that has passed the gate. */
export interface Obtained {
  plan: Plan;
  credentials: Credentials;
}

export interface Launch extends Obtained {
  catalogue: Catalogue;
  refresh: boolean;
  only?: boolean;
  also?: Obtained[];
  /** The command, if there is one. */
  words?: string[];
  /** The command is the user's shell, which renews at its prompt. */
  isShell?: boolean;
  /** No awsenv stays beside the command, so nothing can serve it a port. */
  isExec?: boolean;
  /** The launch is one of the many of `each`, whose private configs must not pile up. */
  isOneOfMany?: boolean;
}

/** How the label's identity and settings reach the command. */
export interface Delivery {
  identity: Variables;
  /** An inner launch puts the user's own values back in place of these. */
  settings: Variables;
  end?: () => void;
}
