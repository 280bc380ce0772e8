import type { DeviceFacts } from './report.js';

const SERVER_BUILDS: [build: number, name: string][] = [
  [26100, '2025'],
  [20348, '2022'],
  [17763, '2019'],
  [14393, '2016'],
  [9200, '2012'],
];
const FIRST_WINDOWS_11_BUILD = 22000;
const FIRST_WINDOWS_10_BUILD = 10240;

/** Like "10.0.26100.1742", "26100.1742" or "26100". */
export const buildOf = (os: DeviceFacts['os']): string | null => /\d{4,5}/.exec(os?.build ?? '')?.[0] ?? null;

/** Like "Windows 11 Enterprise". The build tells the version, since Windows 11 calls itself 10 in the registry. */
export function systemName(os: DeviceFacts['os']): string | null {
  if (!os) return null;
  const build = Number(buildOf(os));
  const client = build >= FIRST_WINDOWS_11_BUILD ? '11' : build >= FIRST_WINDOWS_10_BUILD && '10';
  const version = os.role === 'server' ? ['Server', SERVER_BUILDS.find(([first]) => build >= first)?.[1]] : [client];
  const edition = os.edition?.replace(/^Server/, '').replace(/^Core/, 'Home');
  return ['Windows', ...version, edition].filter(Boolean).join(' ');
}
