/**
 * The engine knows no protocol and no configuration file. The layers above it add theirs to these interfaces with
 * `declare module '@xnplane/engine'`, so that every step is typed by them without a type parameter.
 */

/** The messages that a machine or a receiver can get, by name. */
// biome-ignore lint/suspicious/noEmptyInterface: the signalling layer fills it
export interface InboundMessages {}

/** The messages that a step can send, by name. */
// biome-ignore lint/suspicious/noEmptyInterface: the signalling layer fills it
export interface OutboundMessages {}

/** Interfaces through which a lower layer calls a higher one. The application is given an implementation of each. */
// biome-ignore lint/suspicious/noEmptyInterface: the layer that declares a port fills it
export interface Ports {}

/** Its key `config` gives the type of `step.config`. */
// biome-ignore lint/suspicious/noEmptyInterface: the signalling layer fills it
export interface Declared {}

/** The settings that the engine itself reads. */
interface EngineSettings {
  readonly node: { readonly id: number };
  readonly timersMs: { readonly host: number };
}

export type Settings = Declared extends { readonly config: infer Config } ? Config : EngineSettings;
