// `npm run control-plane`: installs or builds what is missing of etcd, the API server, kubectl and helm.
import { pathOf, prepare } from '../test/control-plane/programs.ts';

prepare();
console.log(`kubectl: ${pathOf('kubectl')}\nhelm: ${pathOf('helm')}`);
