// The certificate with which the bot signs in.
import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { Failure } from '../model/errors.js';
import { DAY, isoTime } from '../model/time.js';

export interface Certificate {
  thumbprint: string;
  privateKey: string;
  /** The certificate itself, as PEM. Teams' sign-in does without it, and Graph's does not. */
  certificate?: string;
}

export const KEY_ALONE =
  'CertificatePrivateKey holds a key without its certificate, so Teams works but every Graph call fails. Put both in it: cat key.pem certificate.pem';
const NOTICE = 30 * DAY;

const thumbprintOf = ({ fingerprint }: X509Certificate): string => fingerprint.replaceAll(':', '');

function keyIn(pem: string): KeyObject {
  try {
    return createPrivateKey(pem);
  } catch {
    throw new Failure(
      'setup',
      'CertificatePrivateKey must hold a private key as PEM, without a passphrase. For a .pfx file, run: openssl pkcs12 -in FILE.pfx -nodes',
    );
  }
}

/** The text may hold a whole chain, in any order. */
function certificateOf(key: KeyObject, pem: string): X509Certificate | undefined {
  for (const [block] of pem.matchAll(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g)) {
    try {
      const certificate = new X509Certificate(block);
      if (certificate.checkPrivateKey(key)) return certificate;
    } catch {
      // A damaged certificate is as good as none, which gets a warning.
    }
  }
  return undefined;
}

export function readCertificate(written: string, givenThumbprint: string | undefined): Certificate {
  // A variable that must fit on one line has its line breaks escaped.
  const pem = written.replaceAll('\\n', '\n');
  const key = keyIn(pem);
  const certificate = certificateOf(key, pem);
  const thumbprint = givenThumbprint?.replace(/[\s:]/g, '').toUpperCase() ?? (certificate && thumbprintOf(certificate));
  if (!thumbprint || !/^[0-9A-F]{40}$/.test(thumbprint))
    throw new Failure(
      'setup',
      "CertificateThumbprint must be the 40 hexadecimal digits of the certificate's SHA-1 thumbprint. Or leave it out, and put the certificate beside the key in CertificatePrivateKey.",
    );
  const privateKey = key.export({ type: 'pkcs8', format: 'pem' }).toString();
  return { thumbprint, privateKey, certificate: certificate?.toString() };
}

/** What will go wrong with a certificate that is good enough to start with. */
export function certificateWarning({ thumbprint, certificate }: Certificate, now: number): string | undefined {
  if (!certificate) return KEY_ALONE;
  const parsed = new X509Certificate(certificate);
  if (thumbprintOf(parsed) !== thumbprint)
    return `CertificateThumbprint is not that of the certificate in CertificatePrivateKey, which is ${thumbprintOf(parsed)}.`;
  const end = Date.parse(parsed.validTo);
  if (end > now + NOTICE) return undefined;
  return `The bot's certificate ${end > now ? 'expires' : 'expired'} on ${isoTime(end)}. Upload a new one to the app registration.`;
}
