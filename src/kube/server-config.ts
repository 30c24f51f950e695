import type { CredentialSource } from './credentials.ts';

/** How to reach one API server. */
export interface KubeConfig {
  /** May have a path, as behind Rancher. */
  server: string;
  /** The pod's namespace, or the context's, or `default`. */
  namespace: string;
  credentials: CredentialSource;
  insecureSkipTLSVerify?: boolean;
  tlsServerName?: string;
  proxyUrl?: string;
  /** Sent with every request. */
  headers?: Record<string, string | string[]>;
}
