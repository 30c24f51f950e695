import { AccountReader } from '../systems/astra/audit/reader.ts';
import { openNetwork } from '../remote/network.ts';
import { RemoteError } from '../remote/remote-error.ts';
import type { Connection } from './input/connection.ts';
import { withProgress } from './output/terminal.ts';
import { plain } from './output/text.ts';
import { UserError } from './user-error.ts';

const figure = (count: number): string => count.toLocaleString('en-US');

/** Runs `work` on a read-only connection to a live account, with progress on a terminal. */
export async function withAccount<T>(connection: Connection, work: (reader: AccountReader) => Promise<T>): Promise<T> {
  const transport = openNetwork(connection.endpoint);
  try {
    return await withProgress((progress) =>
      work(
        new AccountReader(transport.send, connection, (step, done, total) =>
          progress(`${step}… ${done ? figure(done) : ''}${total ? ` of ${figure(total)}` : ''}`),
        ),
      ),
    );
  } catch (error) {
    if (!(error instanceof RemoteError)) throw error;
    // The transport's advice is worded for an AstraAccount.
    const message = error.message.replace('as the CA bundle', 'with --ca-file');
    throw new UserError(plain(message));
  } finally {
    transport.close();
  }
}
