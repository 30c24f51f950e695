import { LuaFactory } from 'wasmoon';
import { load } from 'js-yaml';
import { read } from '../../unit/ship/manual.ts';

export const SCRIPTS = load(read('config/argocd/argocd-cm.yaml')).data;

const factory = new LuaFactory();

/** Runs the object's script as Argo CD does: on plain tables, and with no `string` library. */
export async function healthOf(object) {
  const lua = await factory.createEngine({ enableProxy: false });
  try {
    await lua.doString('getmetatable("").__index = nil; string, math, io, utf8 = nil');
    lua.global.set(
      'obj',
      JSON.parse(JSON.stringify(object), (_, value) => value ?? undefined),
    );
    return await lua.doString(
      SCRIPTS[`resource.customizations.health.${object.apiVersion.split('/')[0]}_${object.kind}`],
    );
  } finally {
    lua.global.close();
  }
}
