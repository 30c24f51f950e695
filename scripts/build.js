import { chmod, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundledPackages, notices, sbom } from './bill-of-materials.js';

// For `npm install --global GIT_URL`, npm runs this in a clone where it has installed nothing.
const { build } = await import('esbuild').catch((error) => {
  if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
  console.error('error: the build tools are not installed. Run `npm ci` first.');
  console.error('To install globally from git, run: npm install --global "./$(npm pack --silent GIT_URL)"');
  process.exit(1);
});

const root = fileURLToPath(new URL('..', import.meta.url));
const outdir = process.argv[2] ?? join(root, 'dist');

// Importing one of Node's modules runs all its lazy getters: node:http then loads a second undici, and node:tls the
// root certificates. Requiring it does not.
const requireBuiltins = {
  name: 'require-builtins',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:/ }, ({ path, kind }) =>
      kind === 'import-statement' ? { path, namespace: 'builtin' } : { path, external: true },
    );
    bundler.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = require('${path}');`,
    }));
  },
};

await rm(join(outdir, 'chunks'), { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: { cli: 'src/cli/main.ts' },
  outdir,
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'esm',
  // A command or a system that is not used is never loaded.
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
  // V8 keeps the source text in memory for the life of the process.
  minifyWhitespace: true,
  minifySyntax: true,
  // Bundled CommonJS packages call require().
  banner: {
    js: "import { createRequire as bundleRequire } from 'node:module'; const require = bundleRequire(import.meta.url);",
  },
  plugins: [requireBuiltins],
  metafile: true,
  logLevel: 'warning',
});
await chmod(join(outdir, 'cli.js'), 0o755);

const packages = bundledPackages(root, metafile);
await writeFile(join(outdir, 'sbom.cdx.json'), sbom(root, packages));
await writeFile(join(outdir, 'THIRD-PARTY-NOTICES.txt'), notices(packages));
