import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

export interface Certificates {
  readonly ca: string;
  readonly cert: string;
  readonly key: string;
}

/** A new authority, and a certificate of it that serves as client and as server on loopback. Gives their paths. */
export function makeCertificates(folder: string, name: string): Certificates {
  const [ca, caKey, cert, key] = ['ca.pem', 'ca.key', 'cert.pem', 'cert.key'].map((file) =>
    join(folder, `${name}-${file}`),
  ) as [string, string, string, string];
  const request = (...args: string[]): unknown =>
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-days', '2', ...args],
      { stdio: 'pipe' },
    );
  request('-subj', `/CN=${name} authority`, '-keyout', caKey, '-out', ca);
  const extensions = ['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1', '-addext', 'basicConstraints=CA:FALSE'];
  request('-subj', '/CN=localhost', '-CA', ca, '-CAkey', caKey, ...extensions, '-keyout', key, '-out', cert);
  return { ca, cert, key };
}
