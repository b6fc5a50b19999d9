import { readSync } from 'node:fs';
import koffi from 'koffi';
import { check, libc } from './libc.ts';
import { DARWIN } from './structs.ts';

const F_SETFD = 2;
const F_SETFL = 4;
const O_NONBLOCK = DARWIN ? 4 : 0o4000;
const UNBUFFERED = 2;
/** usrsctp makes no upcall for what its timers find, such as a dial that went unanswered. */
const SWEEP_MS = 250;

/**
 * Carries usrsctp's upcalls from its threads to the event loop.
 *
 * An upcall into JavaScript would block the stack's thread until the event loop got round to it. So the upcall,
 * `f(socket, argument, flags)`, is the C library's `putw(word, stream)` instead: it writes the low 32 bits of the
 * socket's address to a pipe, and never waits.
 */
export class Wakeups {
  readonly upcall: unknown = libc().symbol('putw');
  readonly argument: unknown;
  private readonly watchers = new Map<number, Set<() => void>>();
  private readonly words = new Uint32Array(1024);
  private poll: ReturnType<typeof koffi.node.poll> | undefined;
  private readonly fd: number;
  private sweep: NodeJS.Timeout | undefined;

  constructor() {
    const fds = new Int32Array(2);
    check(libc().func('int pipe(void *)')(fds), 'open a pipe');
    const fcntl = libc().func('int fcntl(int, int, ...)');
    for (const fd of fds) {
      fcntl(fd, F_SETFL, 'int', O_NONBLOCK);
      fcntl(fd, F_SETFD, 'int', 1);
    }
    this.fd = fds[0] as number;
    this.argument = libc().func('void *fdopen(int, const char *)')(fds[1], 'w');
    libc().func('int setvbuf(void *, void *, int, size_t)')(this.argument, null, UNBUFFERED, 0);
  }

  /** The result stops the watch. The process stays alive while any socket is watched. */
  watch(socket: unknown, callback: () => void): () => void {
    const word = Number(BigInt.asUintN(32, koffi.address(socket)));
    const sharing = this.watchers.get(word) ?? new Set();
    this.watchers.set(word, sharing.add(callback));
    this.poll ??= koffi.node.poll(this.fd, { readable: true }, () => this.read());
    this.sweep ??= setInterval(() => this.wake(this.watchers.keys()), SWEEP_MS);
    return () => {
      sharing.delete(callback);
      if (sharing.size === 0) this.watchers.delete(word);
      if (this.watchers.size > 0) return;
      clearInterval(this.sweep);
      this.sweep = undefined;
      // A poll that fires while Node tears itself down crashes the process.
      this.poll?.close();
      this.poll = undefined;
    };
  }

  private read(): void {
    const count = readSync(this.fd, this.words) / 4;
    // A full pipe drops words, so after a long backlog every socket is looked at.
    this.wake(count === this.words.length ? this.watchers.keys() : this.words.subarray(0, count));
  }

  private wake(words: Iterable<number>): void {
    for (const word of new Set(words)) for (const callback of this.watchers.get(word) ?? []) callback();
  }
}
