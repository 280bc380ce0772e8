// The outbound proxy, which HTTPS_PROXY names, and the hosts that the server calls.
import { Failure } from '../model/errors.js';

export const SIGNING_KEYS_HOST = 'login.botframework.com';
export const SIGN_IN_HOST = 'login.microsoftonline.com';
export const GRAPH_HOST = 'graph.microsoft.com';
/** Teams' public and GCC clouds. The SDK has no such list, and would hand the bot's token to any address. */
export const SERVICE_HOSTS = [
  'smba.trafficmanager.net',
  'smba.onyx.prod.teams.trafficmanager.net',
  'smba.infra.gcc.teams.microsoft.com',
] as const;

/** This machine, and the address at which Azure gives a managed identity its tokens. No proxy can reach either. */
const NEVER_PROXIED = ['localhost', '127.0.0.1', '[::1]', '169.254.169.254'];

const variable = (env: NodeJS.ProcessEnv, name: string): string => (env[name] || env[name.toLowerCase()] || '').trim();

/** The variables are read in the order that Microsoft's libraries use. */
export function proxyOf(env: NodeJS.ProcessEnv): URL | undefined {
  const name = ['HTTPS_PROXY', 'ALL_PROXY', 'HTTP_PROXY'].find((candidate) => variable(env, candidate));
  if (!name) return undefined;
  const value = variable(env, name);
  const address = value.includes('://') ? value : `http://${value}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  // The value is not repeated, since it may hold a password.
  throw new Failure('setup', `${name} must look like http://proxy.example.com:8080 or http://USER:PASSWORD@HOST:PORT.`);
}

const exemptions = (env: NodeJS.ProcessEnv): string[] =>
  variable(env, 'NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);

/** An entry covers its subdomains, with or without a leading dot. */
function covers(entry: string, { hostname, port, protocol }: URL): boolean {
  const [, name, onlyPort] = /^(?:\*?\.)?(.*?)(?::(\d+))?$/.exec(entry) ?? [];
  if (onlyPort && onlyPort !== (port || (protocol === 'https:' ? '443' : '80'))) return false;
  return name === '*' || hostname === name || hostname.endsWith(`.${name}`);
}

export function proxyFor(url: string | URL, env: NodeJS.ProcessEnv): URL | undefined {
  const target = new URL(url);
  return [...NEVER_PROXIED, ...exemptions(env)].some((entry) => covers(entry, target)) ? undefined : proxyOf(env);
}

/**
 * The Connector client and `@azure/identity` read the variables themselves, and know neither wildcards nor ports in
 * NO_PROXY. This spells out what `proxyFor` decides, so that every call takes the same route. Call it before them.
 */
export function spellOutProxy(env: NodeJS.ProcessEnv, otherUrls: string[] = []): void {
  const proxy = proxyOf(env);
  if (!proxy) return;
  const urls = [...[SIGN_IN_HOST, ...SERVICE_HOSTS].map((host) => `https://${host}`), ...otherUrls];
  const direct = urls.filter((url) => !proxyFor(url, env)).map((url) => new URL(url).hostname);
  env.NO_PROXY = [...new Set([...exemptions(env), ...NEVER_PROXIED, ...direct])].join();
  env.HTTPS_PROXY = proxy.href;
}
