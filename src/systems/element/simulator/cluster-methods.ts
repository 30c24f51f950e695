import { publicFields } from './admin-methods.ts';
import { methodsOf } from './method.ts';
import type { ClusterState } from './state.ts';

const method = methodsOf({ since: 1 });

const VERSIONS = ['1.0', '7.0', '8.0', '9.0', '10.0', '11.0', '11.8', '12.0', '12.2', '12.3', '12.5', '12.7'];

export const supportedVersions = ({ version }: ClusterState): string[] =>
  VERSIONS.filter((other) => Number(other) <= Number(version));

export const clusterMethods = {
  GetAPI: method({}, (_, { state }) => ({
    currentVersion: state.version,
    supportedVersions: supportedVersions(state),
  })),

  GetCurrentClusterAdmin: method({}, (_, { caller }) => ({ clusterAdmin: publicFields(caller) })),

  GetClusterInfo: method({}, (_, { state: { uuid, name, mvip } }) => ({
    clusterInfo: {
      uuid,
      name,
      uniqueID: uuid.slice(0, 4),
      attributes: {},
      mvip,
      mvipNodeID: 1,
      svip: '198.51.100.10',
      svipNodeID: 1,
      ensemble: ['198.51.100.11', '198.51.100.12', '198.51.100.13'],
      repCount: 2,
      encryptionAtRestState: 'disabled',
      softwareEncryptionAtRestState: 'disabled',
      defaultProtectionScheme: 'doubleHelix',
      enabledProtectionSchemes: ['doubleHelix'],
      supportedProtectionSchemes: ['doubleHelix'],
    },
  })),
};
