// Loaded into the operator, so that it signs in as a pod does: a pod never loads the library that reads kubeconfigs.
const fs = require('node:fs');

const MOUNT = '/var/run/secrets/kubernetes.io/serviceaccount';
const { readFileSync } = fs;

fs.readFileSync = (path, ...rest) =>
  readFileSync(typeof path === 'string' ? path.replace(MOUNT, process.env.SERVICE_ACCOUNT_FOLDER) : path, ...rest);
