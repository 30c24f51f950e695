import * as z from 'zod';
import { tolerating } from './errors.ts';
import { type Route, Rpc } from './rpc.ts';
import { Done, field, LoginProfile } from './wire.ts';

const Login = LoginProfile.extend({ Status: z.enum(['Active', 'Inactive']) });
export type Login = z.infer<typeof Login>;

/** IMS is a second API to RAM's users. It alone can switch a login off and keep its password. */
export class ImsClient {
  private readonly rpc: Rpc;

  constructor(route: Route) {
    this.rpc = new Rpc(route, '2019-08-15');
  }

  async getLogin(user: string): Promise<Login | undefined> {
    const read = this.rpc.read('GetLoginProfile', await this.#named(user), field('LoginProfile', Login));
    return tolerating(['EntityNotExist.User.LoginProfile'], read);
  }

  /** `login` is whole, since a flag that is left out may be reset. */
  async updateLogin(user: string, login: Login): Promise<void> {
    await this.rpc.write('UpdateLoginProfile', { ...login, ...(await this.#named(user)) }, Done);
  }

  async #named(user: string): Promise<{ UserPrincipalName: string }> {
    const domain = await this.rpc.read('GetDefaultDomain', {}, field('DefaultDomainName', z.string().min(1)));
    return { UserPrincipalName: `${user}@${domain}` };
  }
}
