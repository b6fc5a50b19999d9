/** The command line asks for something that cannot be done. The exit code is 2. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export function fileError(path: string, verb: 'read' | 'written', error: unknown): UsageError {
  return new UsageError(
    `${path}: cannot be ${verb} (${(error as NodeJS.ErrnoException).code ?? (error as Error).message})`,
  );
}
