import * as z from 'zod';
import { ElementClient } from '../../systems/element/api/client.ts';
import { endpointUrl } from '../input/connection.ts';
import { type Reach, Settings } from './settings.ts';

export function connect({ options, env, sendTo }: Reach): ElementClient {
  const settings = new Settings(env);
  const url = settings.required('ELEMENT_URL', endpointUrl('https://element.example.com'), ['--url', options.url]);
  const username = settings.required('ELEMENT_USERNAME', z.string());
  const password = settings.required('ELEMENT_PASSWORD', z.string());
  settings.check();
  return new ElementClient(sendTo(url), { username, password });
}
