/** A step did not go as the scenario says. Nothing in it is a key, or a peer's text that is not escaped. */
export class StepFailure extends Error {
  /** The same for every failure of its kind, so that `load` can count by it. */
  readonly label: string;
  /** The differences, and then the message that came. */
  readonly details: readonly string[];

  constructor(message: string, label = message, details: readonly string[] = []) {
    super(message);
    this.label = label;
    this.details = details;
  }
}
