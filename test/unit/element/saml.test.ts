import { expect, test } from 'vitest';
import { metadataFault } from '../../../src/systems/element/api/saml.ts';
import { IDP_CERTIFICATE, samlMetadata } from '../../support/element/metadata.ts';

const good = samlMetadata();
const entity = good.slice(good.indexOf('\n'));

test.each([
  ['as it is', good],
  ['with a byte-order mark and Windows line ends', `\uFEFF${good.replaceAll('\n', '\r\n')}`],
  ['with a prefix', good.replace(/<(\/?)([A-Z])/g, '<$1md:$2').replace('xmlns=', 'xmlns:md=')],
  ['with a key for every use', good.replace(' use="signing"', '')],
  ['with a wrapped certificate', good.replace(IDP_CERTIFICATE, IDP_CERTIFICATE.replace(/.{64}/g, '$&&#13;\n   '))],
  ['in a list', `<EntitiesDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata">${entity}</EntitiesDescriptor>`],
])('takes metadata %s', (_, xml) => {
  expect(metadataFault(xml)).toBeUndefined();
});

test.each([
  ['a web page', `<!DOCTYPE html><html><pre>${entity}</pre></html>`],
  ['not well-formed', 'https://idp.example.com/metadata.xml'],
  ['not well-formed', good.slice(0, -30)],
  ['not well-formed', good.replace('&amp;', '&bad;')],
  ['not well-formed', good + entity],
  ['DOCTYPE', `<!DOCTYPE EntityDescriptor [<!ENTITY a "b">]>${entity}`],
  ['the root <page>', `<page>${entity}</page>`],
  ['in the namespace', good.replace('SAML:2.0:metadata', 'other')],
  ['no identity provider', good.replaceAll('IDPSSODescriptor', 'SPSSODescriptor')],
])('refuses text that is no metadata of an IdP: %s (%#)', (fault, xml) => {
  expect(metadataFault(xml)).toEqual({ fault: expect.stringContaining(fault) });
});

test.each([
  ['SingleSignOnService', good.replace(/<SingleSignOnService.*/, '<!-- $& -->')],
  ['SingleSignOnService', good.replace(/Location=".*"/, 'Location="TODO"')],
  ['certificate', good.replace('"signing"', '"encryption"')],
  ['certificate', good.replace(IDP_CERTIFICATE, IDP_CERTIFICATE.slice(0, 100))],
])('names a missing %s (%#)', (fault, xml) => {
  expect(metadataFault(xml)).toEqual({ fault: expect.stringContaining(fault), isIncomplete: true });
});
