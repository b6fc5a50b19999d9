import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import koffi from 'koffi';
import { unpackDebianPackages } from './debian.ts';
import { libc } from './libc.ts';
import { SctpError } from './socket.ts';
import { DARWIN } from './structs.ts';

type Library = ReturnType<typeof koffi.load>;

const RTLD_NOW = 2;
const NAME = 'libusrsctp.so.2';
const SYSTEM = DARWIN
  ? ['libusrsctp.dylib', '/opt/homebrew/lib/libusrsctp.dylib', '/usr/local/lib/libusrsctp.dylib']
  : [NAME, 'libusrsctp.so.1'];

/** By a file that marks the system. */
const INSTALL_COMMANDS: readonly (readonly [string, string])[] = [
  ['/etc/debian_version', 'sudo apt-get install libusrsctp2'],
  ['/etc/redhat-release', 'sudo dnf install usrsctp'],
  ['/etc/arch-release', 'sudo pacman -S libusrsctp'],
  ['/usr/bin/zypper', 'sudo zypper install libusrsctp2'],
  ['/System/Library/CoreServices', 'brew install libusrsctp'],
];

function unpacked(folder: string): string {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return join(folder, files.find((path) => path.endsWith(NAME)) ?? NAME);
}

/** usrsctp's threads run until the process is gone, so the library must stay loaded when koffi lets go of it. */
function load(path: string): Library {
  const library = koffi.load(path);
  libc().func('void *dlopen(const char *, int)')(path, RTLD_NOW);
  return library;
}

function tryLoad(path: string): Library | undefined {
  try {
    return load(path);
  } catch {
    return undefined;
  }
}

/** Loads usrsctp. On Debian and Ubuntu a missing one is fetched into the user's cache, which needs no root. */
export function loadUsrsctp(): Library {
  const named = process.env.XNPLANE_USRSCTP;
  for (const path of named ? [named] : SYSTEM) {
    const library = tryLoad(path);
    if (library) return library;
  }
  if (named) throw new SctpError(`XNPLANE_USRSCTP names ${named}, which cannot be loaded`);
  let why = '';
  if (existsSync('/etc/debian_version')) {
    try {
      const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'xnplane', process.arch, 'usrsctp');
      if (!existsSync(folder)) {
        process.stderr.write(`Fetching libusrsctp2 with apt-get into ${folder}\n`);
        unpackDebianPackages(['libusrsctp2'], folder);
      }
      return load(unpacked(folder));
    } catch (error) {
      why = ` Fetching it failed: ${(error as Error).message.trim().split('\n').at(-1)}.`;
    }
  }
  const command = INSTALL_COMMANDS.find(([marker]) => existsSync(marker))?.[1] ?? 'sudo modprobe sctp';
  throw new SctpError(`SCTP needs the usrsctp library here.${why} Run: ${command}`);
}
