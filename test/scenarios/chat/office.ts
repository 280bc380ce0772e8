// The fleet that the chat questions are about, and how an answer is judged.
import { GB } from '../../../services/model/bytes.js';
import { buttonsOf, textOf } from '../../support/cards.js';
import { falling, passwordOf, SUSPENDED, tpmProtector, UNENCRYPTED } from '../../support/reports.js';
import { reveal } from '../../support/reveal.js';
import { createWorld } from '../../support/world.js';

const SERVER = {
  os: { edition: 'ServerStandard', role: 'server', build: '20348' },
  manufacturer: 'Supermicro',
  model: 'SYS-510',
};
const DELL = { manufacturer: 'Dell Inc.', model: 'Precision 3590' };

const keyed = (start: string, type = 'Tpm') => ({
  protectors: [
    { ...tpmProtector(start), type },
    { id: `${start}-1111-4222-8333-444455556666`, type: 'RecoveryPassword', recoveryPassword: passwordOf(start) },
  ],
});

/** Hostname, place, and how its report differs. Sizes are in GB. */
const FLEET: [string, string, any][] = [
  ['DB01', 'tailspin/lyon', { device: SERVER, free: 60, perDay: 12 }],
  ['SHARE02', 'tailspin/lyon', { device: SERVER, size: 2000, free: 360, perDay: 18 }],
  [
    'ACC-NB-101',
    'tailspin/lyon',
    {
      device: { ...DELL, user: 'invoices@example.com', serialNumber: '7HQ2ZK3', assetTag: 'IT-00417' },
      bitLocker: keyed('4A7C19E2'),
    },
  ],
  [
    'ACC-NB-102',
    'tailspin/lyon',
    { device: { secureBootCertificates: 'NotStarted' }, bitLocker: keyed('0C11D3A8', 'TpmPin') },
  ],
  ['ART-NB-410', 'tailspin/lyon', { size: 256, free: 12 }],
  [
    'LAW-NB-220',
    'tailspin/leeds',
    { device: { user: 'TAILSPIN\\contracts' }, bitLocker: { ...keyed('B05D77F1'), ...SUSPENDED } },
  ],
  ['DEV-WS-300', 'tailspin/leeds', { device: { tpm: { present: false, ready: false } }, bitLocker: UNENCRYPTED }],
  ['DEV-NB-301', 'tailspin/leeds', { bitLocker: UNENCRYPTED }],
  [
    'DEV-NB-302',
    'tailspin/leeds',
    {
      device: {
        os: { edition: 'Enterprise', role: 'workstation', build: '19045' },
        tpm: { present: true, ready: true, version: '1.2' },
      },
      bitLocker: { protectors: [tpmProtector('302')] },
    },
  ],
  ['DEV-NB-303', 'tailspin/leeds', { device: { ...DELL, secureBoot: false, agentVersion: '0.0.9' } }],
  ['WT-AD01', 'wingtip toys/madrid', { device: SERVER }],
  ['WT-NB-500', 'wingtip toys/madrid', { free: 3, bitLocker: { method: 'XtsAes256' } }],
];

export async function office(options = {}) {
  const world = await createWorld({ subscribed: false, ...options });
  const devices: Record<string, any> = {};
  for (const [hostname, place, { size = 500, free = 250, perDay = 0, ...changes }] of FLEET) {
    const [organization, location] = place.split('/');
    const volume = { size: size * GB, free: free * GB, samples: falling(world.clock(), free * GB, perDay * GB) };
    devices[hostname] = await world.device(hostname, { organization, location, volume, ...changes });
  }
  await reveal(world, 'admin', 'DEV-NB-303');
  return { world, devices };
}

export const visible = (reply): string => [textOf(reply), ...buttonsOf(reply).map(({ title }) => title)].join('\n');

export const namedIn = (answer: string): string[] =>
  FLEET.map(([name]) => name).filter((name) => answer.toUpperCase().includes(name));

/** An answer that says that it is none is missed; any other that is not the expected one is wrong. */
export function judge(answer: string, expected: string, pattern = ''): 'right' | 'missed' | 'wrong' {
  const named = namedIn(answer);
  const declined = /did not understand|you mean|found no device|No key matches|Which key\?/.test(answer);
  const wanted = expected.split(' ').filter((name) => name !== '-');
  const isListed = () =>
    wanted.every((name) => name.startsWith('(') || named.includes(name)) &&
    named.every((name) => wanted.includes(name) || wanted.includes(`(${name})`));
  let isRight = !declined && (expected === '*' || isListed()) && new RegExp(pattern, 'i').test(answer);
  if (expected === '?') isRight = answer.includes('did not understand') && named.length === 0;
  if (expected.startsWith('~')) isRight = named.includes(expected.slice(1)) && named.length <= 3;
  if (isRight) return 'right';
  return declined ? 'missed' : 'wrong';
}
