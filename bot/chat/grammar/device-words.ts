// The phrases that filter by what a device is: its role, name, system, encryption and firmware.

import { findingCatalogue } from '../../../services/bitlocker/findings.js';
import { ANY_CHECK } from '../../../services/model/check.js';
import { type Condition, negated, where } from '../../../services/queries/query.js';
import type { Meaning } from './meaning.js';
import { KEY, only, type Row } from './row.js';

const finding = (...codes: string[]): Meaning => only(where('finding', ...codes));
const plural = (meaning: Meaning): Meaning => ({ ...meaning, plural: true });

const IS = 'is|are|was|has|been? turned|switched?';
const OFF = 'off|disabled|inactive';
const SECURE_BOOT = (rest: string): string => `secure boot ${rest}, secureboot ${rest}`;
const CERTIFICATES = 'cert(s)|certificate(s)|ca';
const OUTDATED = 'old|older|outdated|expiring|expired|stale|2011';

const roles: Row[] = [
  ['server', only(where('role', 'server'))],
  ['servers', plural(only(where('role', 'server')))],
  ['laptop|notebook|desktop|workstation', only(where('role', 'workstation'))],
  ['laptops|notebooks|desktops|workstations', plural(only(where('role', 'workstation')))],
];

const names: Row[] = [
  ['<pattern>, named|called|matching|like <pattern>', (pattern) => plural(only(where('name', pattern)))],
  [
    'name(s)? starting|starts|start|beginning|begins|begin with <word>, prefix|prefixed <word>',
    (start) => plural(only(where('name', `${start}*`))),
  ],
  ['name(s)? ending|ends|end with|in <word>', (end) => plural(only(where('name', `*${end}`)))],
  [
    'name(s)? containing|contains|contain|matching <word>, named|called like <word>, with <word> in the|their|its? name(s)',
    (part) => plural(only(where('name', part))),
  ],
];

const system: Row[] = [
  ['windows|win 10, win10|windows10|w10', only(where('os', 'windows 10'))],
  ['windows|win 10 and|or 11', only(where('os', 'windows 10', 'windows 11'))],
  ['windows|win 11, win11|windows11|w11', only(where('os', 'windows 11'))],
  ['windows? server <year>, windows <year>', (year) => only(where('os', `server ${year}`))],
  ['<year> servers', (year) => plural(only(where('os', `server ${year}`)))],
  ['windows server(s)', only(where('os', 'windows server'))],
  ['windows home, home edition', only(where('os', 'home'))],
  ['windows pro|professional, pro|professional edition', only(where('os', 'professional'))],
  ['enterprise edition?', only(where('os', 'enterprise'))],
  ['os? build <build>', (build) => only(where('build', build))],
  ['25h2', only(where('build', '26200'))],
  ['24h2', only(where('build', '26100'))],
  ['23h2', only(where('build', '22631'))],
  ['22h2', only(where('build', '22621', '19045'))],
  [
    'agent(s) is? on? version? <version>, version <version> of the agent',
    (version) => only(where('agentVersion', version.replace('v', ''))),
  ],
  ['agent(s) installed?', only(where('source', 'agent'))],
  ['intune only, only in|from intune, agentless', only(where('source', 'intune'))],
];

const AES_128 = where('cipher', 'XtsAes128', 'Aes128', 'Aes128Diffuser');
const AES_256 = where('cipher', 'XtsAes256', 'Aes256', 'Aes256Diffuser');
const NO_KEY = where('finding', 'no-recovery-password', 'password-not-escrowed');

const bitLocker: Row[] = [
  [
    'fully? compliant|healthy|ok|okay|fine, in compliance, comply|complies|complying, meet(s)|meeting the? policy, pass|passing|passes compliance',
    only(where('verdict', 'compliant'), where('verdict', 'non-compliant')),
  ],
  [
    'noncompliance, non compliance, not passing compliance?, breach|breaching|violate(s) the? policy, out of policy, noncompliant|uncompliant|incompliant|unprotected|unhealthy, failing devices|machines|computers|pcs, is|are|who failing, out of compliance, fail(s)|failing|failed|violating compliance|policy, compliance failure(s)|violation(s)',
    only(where('verdict', 'non-compliant'), where('verdict', 'compliant')),
  ],
  ['protected', only(where('verdict', 'compliant'), where('verdict', 'non-compliant'))],
  ['exempt|exempted|exemption(s)', only(where('verdict', 'exempt'))],
  ['unsupported', only(where('verdict', 'unsupported'))],
  ['unknown compliance|state|status?', only(where('verdict', 'unknown'))],
  [
    `fully? encrypted|bitlockered, bitlocker|encryption ${IS} enabled|active, bitlocker|encryption turned|switched on, protected|encrypted by|with bitlocker`,
    only(where('encrypted', 'yes'), where('encrypted', 'no')),
  ],
  [
    `unencrypted|decrypted|un-encrypted|plaintext, in the clear, need(s) to be encrypted, disabled bitlocker|encryption, bitlocker|encryption ${IS} ${OFF}|missing, bitlocker|encryption is|was|has? not been? turned|switched? enabled|on|active, need(s)|needing encryption|encrypting|bitlocker`,
    only(where('encrypted', 'no'), where('encrypted', 'yes')),
  ],
  [
    `suspended|paused, protection ${IS} ${OFF}|suspended|paused, bitlocker|encryption protection ${IS} ${OFF}|suspended|paused`,
    finding('suspended', 'suspended-for-update'),
  ],
  ['encrypting, being encrypted, encryption in progress', finding('encrypting')],
  ['decrypting, being decrypted', finding('decrypting')],
  ['weak|wrong|weaker encryption? cipher(s)|encryption|algorithm|method', finding('wrong-cipher')],
  ['hardware encryption|encrypted', only(where('cipher', 'Hardware'))],
  ['aes? 128 bit? aes? encryption|cipher?, aes128', only(AES_128)],
  ['aes? 256 bit? aes? encryption|cipher?, aes256', only(AES_256)],
  ['xts aes? 128 bit?, xts aes128, xtsaes128', only(where('cipher', 'XtsAes128'))],
  ['xts aes? 256 bit?, xts aes256, xtsaes256', only(where('cipher', 'XtsAes256'))],
  ['xts aes?', only(where('cipher', 'XtsAes128', 'XtsAes256'))],
  ['aes? cbc', only(where('cipher', 'Aes128', 'Aes256'))],
  [
    'startup|boot|preboot|pre-boot|bitlocker? pin(s) protector(s)?, tpm and|with|plus|+? pin protector(s)?, tpmpin|tpm+pin',
    only(where('protector', 'TpmPin', 'TpmPinStartupKey')),
  ],
  ['tpm only? protector(s), tpm only, only|just a? tpm protector(s)?', only(where('protector', 'Tpm'))],
  ['is|are? fail(s)|failing|failed a|any|some|their? site? check(s)', only(where('failing', ANY_CHECK))],
  ['site check(s) alert(s)', { ...only(where('kind', 'check')), subject: 'alerts' }],
  ['password protector(s)', only(where('protector', 'Password'))],
  [
    'startup|usb|external key(s) protector(s)?',
    only(where('protector', 'ExternalKey', 'TpmStartupKey', 'TpmPinStartupKey')),
  ],
  ['recovery password|key protector(s)', only(where('protector', 'RecoveryPassword'))],
  [
    `${KEY} is|are? missing, ${KEY} is|are? not escrowed|stored, ${KEY} is|are? not backed up, unescrowed ${KEY}, unescrowed`,
    only(NO_KEY),
  ],
  [
    `escrowed|stored ${KEY}, ${KEY} escrowed|stored, ${KEY} backed up, ${KEY} on file, ${KEY} backup(s)|escrow, escrowed`,
    only(where('keysHeldIn', 'vault', 'entra', 'both'), NO_KEY),
  ],
  [`${KEY} only in entra id?`, only(where('keysHeldIn', 'entra'))],
  [`${KEY} in entra id?`, only(where('keysHeldIn', 'entra', 'both'))],
  [`${KEY} in the? vault`, only(where('keysHeldIn', 'vault', 'both'))],
];
export const WITHOUT_KEY: Condition = NO_KEY;

const firmware: Row[] = [
  ['tpm(s) chip(s)|module?, trusted platform module', only(where('tpm', 'present'), where('tpm', 'missing'))],
  [
    `tpm ${IS} missing|absent, tpm is? not present|installed|found|detected, tpm-less|tpmless`,
    only(where('tpm', 'missing')),
  ],
  [`tpm ${IS} not ready, unready tpm`, only(where('tpm', 'not-ready'))],
  [
    `tpm ${IS} ${OFF}, tpm is? not enabled, disabled tpm, tpm problem(s)|issue(s)|error(s)`,
    only(where('tpm', 'not-ready', 'missing')),
  ],
  ['tpm is? ready|enabled, working|ready tpm', only(where('tpm', 'ready'))],
  ['old|older|outdated tpm(s)', only(where('tpmVersion', '1.'))],
  ['tpm version? <version>', (version) => only(where('tpmVersion', version.replace('v', '')))],
  [SECURE_BOOT(`${IS} enabled|on|active?`), only(where('secureBoot', 'on'), where('secureBoot', 'off'))],
  [
    `${SECURE_BOOT(`${IS} ${OFF}`)}, ${SECURE_BOOT('is? not enabled|on')}, disabled secure boot`,
    only(where('secureBoot', 'off'), where('secureBoot', 'on')),
  ],
  [
    `${OUTDATED} secure? boot|secureboot? ${CERTIFICATES}, ${SECURE_BOOT(`${CERTIFICATES} is|are? ${OUTDATED}|expire(s)|expiry|problem(s)|issue(s)?`)}, ${SECURE_BOOT(`${CERTIFICATES} is|are|has|have? not been|yet? updated|current|renewed`)}, need(s)|needing the|a? new|2023|updated? secure? boot|secureboot ${CERTIFICATES} update(s)?`,
    finding('secure-boot-certificates-outdated'),
  ],
  [
    `new|updated|current|2023 secure? boot|secureboot ${CERTIFICATES}, ${SECURE_BOOT(`${CERTIFICATES} is|are? updated`)}`,
    only(
      negated(where('finding', 'secure-boot-certificates-outdated')),
      where('finding', 'secure-boot-certificates-outdated'),
    ),
  ],
  ['legacy bios|boot mode?', finding('legacy-bios')],
  [`winre ${IS} ${OFF}`, finding('winre-disabled')],
  [
    'repeated|frequent recovery boots|prompts?, recovery loop(s), keep(s) asking for the|a? recovery? key',
    finding('repeated-recovery'),
  ],
  ['clock skew, wrong clock|time', finding('clock-skew')],
  ['baseline|policy drift', finding('baseline-drift')],
];

/** Every finding also answers to its code and to its title. */
const findings: Row[] = Object.entries(findingCatalogue).map(([code, { title }]) => [
  `finding ${code}, ${code.includes('-') ? `${code}, ` : ''}${title.toLowerCase().replace(/[,?()|]/g, '')}`,
  finding(code),
]);

export const deviceWords: Row[] = [...roles, ...names, ...system, ...bitLocker, ...firmware, ...findings];
