/** Its message has one line for each problem: the file, the line, the key, and what is allowed. */
export class ConfigError extends Error {
  override readonly name = 'ConfigError';
}
