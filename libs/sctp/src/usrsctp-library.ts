import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import koffi from 'koffi';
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

function cached(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'xnplane', process.arch, NAME);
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
  for (const path of named ? [named] : [...SYSTEM, cached()]) {
    const library = tryLoad(path);
    if (library) return library;
  }
  if (named) throw new SctpError(`XNPLANE_USRSCTP names ${named}, which cannot be loaded`);
  let why = '';
  if (existsSync('/etc/debian_version')) {
    try {
      fetchFromApt(cached());
      return load(cached());
    } catch (error) {
      why = ` Fetching it failed: ${(error as Error).message.trim().split('\n').at(-1)}.`;
    }
  }
  const command = INSTALL_COMMANDS.find(([marker]) => existsSync(marker))?.[1] ?? 'sudo modprobe sctp';
  throw new SctpError(`SCTP needs the usrsctp library here.${why} Run: ${command}`);
}

function fetchFromApt(target: string): void {
  process.stderr.write(`Fetching libusrsctp2 with apt-get into ${dirname(target)}\n`);
  mkdirSync(dirname(target), { recursive: true });
  const work = mkdtempSync(join(dirname(target), 'fetch-'));
  try {
    for (const folder of ['lists/partial', 'cache/archives/partial'])
      mkdirSync(join(work, folder), { recursive: true });
    const run = (command: string, ...args: string[]): void =>
      void execFileSync(command, args, { cwd: work, stdio: 'pipe', timeout: 180_000 });
    const ownState = ['-o', `Dir::State::Lists=${work}/lists`, '-o', `Dir::Cache=${work}/cache`];
    try {
      run('apt-get', 'download', 'libusrsctp2');
    } catch {
      // The system's package lists are absent or out of date, and only root can update those.
      run('apt-get', ...ownState, 'update');
      run('apt-get', ...ownState, 'download', 'libusrsctp2');
    }
    run('dpkg', '-x', readdirSync(work).find((name) => name.endsWith('.deb')) ?? '', 'unpacked');
    const library = readdirSync(join(work, 'unpacked'), { recursive: true, encoding: 'utf8' }).find((path) =>
      path.endsWith(NAME),
    );
    renameSync(realpathSync(join(work, 'unpacked', library ?? NAME)), target);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
