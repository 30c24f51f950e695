import { isDeepStrictEqual } from 'node:util';
import { readLogin } from '../../credentials/index.ts';
import { Blocked, type Connection, requireValue, type Session } from '../../reconcile/index.ts';
import { Priority, type Urgency } from '../../remote/priority.ts';
import { keyOf } from '../../kube/cluster.ts';
import { type ManagementAccess, ManagementClient, type SignIn } from './api/management.ts';
import { type S3Access, S3Client } from './api/s3.ts';
import type { TenantSpec } from './schemas/tenant.ts';

export class GridSession implements Session<TenantSpec> {
  #s3?: S3Access;
  #management?: { access: ManagementAccess & { url: string }; signIn: SignIn };

  constructor(readonly connection: Connection<TenantSpec>) {}

  s3(urgency: Urgency): S3Client {
    if (!this.#s3) throw this.#lacks('s3');
    return new S3Client(this.connection.sendTo(this.#s3.url, urgency), this.#s3);
  }

  management(urgency: Urgency): ManagementClient {
    if (!this.#management) throw this.#lacks('management');
    const { access, signIn } = this.#management;
    return new ManagementClient(this.connection.sendTo(access.url, urgency), access, signIn);
  }

  async refresh(): Promise<void> {
    const { s3, management } = this.connection.spec;
    this.#s3 = s3 && (await this.#readS3Access(s3));
    const access = management && (await this.#readManagementAccess(management));
    if (!isDeepStrictEqual(access, this.#management?.access)) this.#management = access && { access, signIn: {} };

    const urgency = { priority: Priority.edit };
    if (s3) this.#requireOurAccount(await this.s3(urgency).checkKey());
    if (management) await this.management(urgency).checkRights();
  }

  facts(): object {
    return {};
  }

  async #readS3Access({ url, region, credentialsSecretRef }: NonNullable<TenantSpec['s3']>): Promise<S3Access> {
    const { accessKeyIDKey, secretAccessKeyKey, ...location } = credentialsSecretRef;
    const secret = await this.connection.readSecret(location, [accessKeyIDKey, secretAccessKeyKey]);
    const accessKeyID = requireValue(secret, accessKeyIDKey).trim();
    if (!/^[!-~]+$/.test(accessKeyID)) {
      const where = `The key "${accessKeyIDKey}" of Secret ${keyOf(location)}`;
      throw new Blocked('Unauthorized', `${where} has a character that no access key ID has. Store the ID alone.`);
    }
    return { url, region, accessKeyID, secretAccessKey: requireValue(secret, secretAccessKeyKey).trim() };
  }

  async #readManagementAccess({ url, credentialsSecretRef }: NonNullable<TenantSpec['management']>) {
    return {
      url,
      accountID: this.connection.spec.accountID,
      ...(await readLogin(this.connection, credentialsSecretRef)),
    };
  }

  /** With another account's key, a grant to `accountID` would be foreign and pass for our own. */
  #requireOurAccount(account: string | undefined): void {
    const { accountID } = this.connection.spec;
    if (account === undefined || account === accountID) return;
    throw new Blocked('Unauthorized', `The S3 key is of the account ${account}. Store a key of ${accountID}.`);
  }

  #lacks(field: string): Blocked {
    const tenant = `StorageGridTenant ${this.connection.resource.metadata.name}`;
    return new Blocked('DependencyNotReady', `${tenant} has no spec.${field}, which this kind needs. Add it.`);
  }
}
