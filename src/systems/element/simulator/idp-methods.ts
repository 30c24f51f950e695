import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { issueCertificate } from './certificate.ts';
import { ApiFault, invalid, methodsOf } from './method.ts';
import type { ClusterState, Configuration } from './state.ts';

const method = methodsOf({ since: 12, access: ['administrator'] });

const selectors = { idpConfigurationID: z.guid().optional(), idpName: z.string().optional() };
type Selector = Partial<Pick<Configuration, 'idpConfigurationID' | 'idpName'>>;

const notFound = (state: ClusterState) => new ApiFault(state.behaviour.notFoundError, 'No such IdP configuration');

function matching(state: ClusterState, { idpConfigurationID, idpName }: Selector): Configuration[] {
  return state.configurations
    .filter((other) => idpConfigurationID === undefined || other.idpConfigurationID === idpConfigurationID)
    .filter((other) => idpName === undefined || other.idpName === idpName);
}

function only(state: ClusterState, selector: Selector): Configuration {
  const [first, second] = matching(state, selector);
  if (!first) throw notFound(state);
  if (second) throw invalid('More than one IdP configuration matches');
  return first;
}

function selected(state: ClusterState, selector: Selector): Configuration {
  if (selector.idpConfigurationID === undefined && selector.idpName === undefined) {
    throw new ApiFault('xMissingParameter', 'Give idpConfigurationID or idpName');
  }
  return only(state, selector);
}

function checkedName(state: ClusterState, idpName: string, self?: Configuration): string {
  const taken = matching(state, { idpName }).some((other) => other !== self);
  if (taken && state.behaviour.uniqueNames) throw invalid('An IdP configuration of this name exists');
  return idpName;
}

function checkedMetadata({ behaviour }: ClusterState, metadata: string): string {
  if (Buffer.byteLength(metadata) > behaviour.metadataLimitBytes) throw invalid('idpMetadata is too long');
  if (!/<([\w-]+:)?EntityDescriptor\b[\s\S]*<\/([\w-]+:)?EntityDescriptor>/.test(metadata)) {
    throw invalid('idpMetadata is not SAML 2.0 metadata');
  }
  return behaviour.metadata === 'verbatim' ? metadata : metadata.replace(/\r\n?/g, '\n').trim();
}

function renewCertificate(state: ClusterState): void {
  state.certificate = issueCertificate(state.certificateLifetimeMs);
  state.certificatesIssued++;
}

/** Any switch of the way to sign in ends every session. */
function switchTo(state: ClusterState, enabled: Configuration | undefined): undefined {
  for (const configuration of state.configurations) configuration.enabled = configuration === enabled;
  state.endSessions();
}

const info = (state: ClusterState, configuration: Configuration) => ({
  ...configuration,
  serviceProviderCertificate: state.certificate,
  spMetadataUrl: `https://${state.mvip}/auth/ui/saml2`,
});

export const idpMethods = {
  CreateIdpConfiguration: method({ idpName: z.string().min(1), idpMetadata: z.string() }, (params, { state }) => {
    const configuration = {
      idpConfigurationID: randomUUID(),
      idpName: checkedName(state, params.idpName),
      idpMetadata: checkedMetadata(state, params.idpMetadata),
      enabled: false,
    };
    state.configurations.push(configuration);
    if (!state.certificate) renewCertificate(state);
    return { idpConfigInfo: info(state, configuration) };
  }),

  ListIdpConfigurations: method({ ...selectors, enabledOnly: z.boolean().optional() }, (params, { state }) => {
    const found = matching(state, params).filter((configuration) => configuration.enabled || !params.enabledOnly);
    const filtered = Object.values(params).some(Boolean);
    if (filtered && found.length === 0 && state.behaviour.filterWithoutMatch === 'error') throw notFound(state);
    return { idpConfigInfos: found.map((configuration) => info(state, configuration)) };
  }),

  UpdateIdpConfiguration: method(
    {
      ...selectors,
      newIdpName: z.string().min(1).optional(),
      idpMetadata: z.string().optional(),
      generateNewCertificate: z.boolean().optional(),
    },
    ({ newIdpName, idpMetadata, generateNewCertificate, ...selector }, { state }) => {
      const configuration = selected(state, selector);
      Object.assign(
        configuration,
        newIdpName !== undefined && { idpName: checkedName(state, newIdpName, configuration) },
        idpMetadata !== undefined && { idpMetadata: checkedMetadata(state, idpMetadata) },
      );
      if (generateNewCertificate) renewCertificate(state);
      if (state.behaviour.updatesRaiseVersion) state.idpConfigVersion++;
      return { idpConfigInfo: info(state, configuration) };
    },
  ),

  DeleteIdpConfiguration: method(selectors, (selector, { state }) => {
    const configuration = selected(state, selector);
    if (configuration.enabled) {
      if (state.behaviour.deleteEnabled === 'error') throw invalid('The IdP configuration is enabled');
      switchTo(state, undefined);
    }
    state.configurations = state.configurations.filter((other) => other !== configuration);
    if (state.configurations.length === 0) state.certificate = undefined;
  }),

  EnableIdpAuthentication: method({ idpConfigurationID: selectors.idpConfigurationID }, (selector, { state }) => {
    const { enableAgain, enableWithoutAdmin } = state.behaviour;
    const configuration = only(state, selector);
    if (state.idpEnabled && enableAgain === 'error') {
      throw new ApiFault('xAPINotPermitted', 'IdP authentication is enabled already');
    }
    if (enableWithoutAdmin === 'error' && !state.admins.some((admin) => admin.authMethod === 'Idp')) {
      throw new ApiFault('xAPINotPermitted', 'There is no IdP cluster admin');
    }
    return switchTo(state, configuration);
  }),

  DisableIdpAuthentication: method({}, (_, { state }) => switchTo(state, undefined)),

  GetIdpAuthenticationState: method({}, (_, { state }) => ({ enabled: state.idpEnabled })),
};
